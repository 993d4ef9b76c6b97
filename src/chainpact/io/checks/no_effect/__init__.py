"""Warns of rows, cells and settings that can have no effect, and says why. Like cases share one warning."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ....entity_models.domain.columns import Row
from ....entity_models.domain.jobs import Job
from ..inspection import Inspection
from .events import Disturbances
from .goods import Goods
from .hours import Hours
from .money import money_findings
from .orders import order_findings, statement_findings
from .production import Production
from .reasons import Findings, NoEffect, Reason
from .roads import Roads
from .settings import idle_settings, setting_warnings
from .transport import Transport


def warn_of_no_effect(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    """For a scenario without faults. One without orders is yet to be filled in, and gets no warning."""
    scenario = inspection.scenario
    if not scenario.orders:
        return
    for warning in setting_warnings(idle_settings(scenario), inspection.locate_setting):
        inspection.say(warning)
    alike: dict[str, list[tuple[Row, Reason]]] = defaultdict(list)
    for row, reason in without_effect(inspection, jobs):
        alike[reason.kind].append((row, reason))
    for kind, found in alike.items():
        (row, reason), *others = sorted(found, key=lambda each: inspection.position(each[0]))
        message = f"this {'cell' if reason.column else 'row'} has no effect, since {reason.text(scenario)}"
        likewise = inspection.likewise(row, [other for other, _ in others])
        inspection.say(NoEffect.of(f"{inspection.locate(row, reason.column)}: {message}{likewise}", kind))


def without_effect(inspection: Inspection, jobs: Mapping[str, Job]) -> Iterator[tuple[Row, Reason]]:
    """Each row or cell once. The cells of a row that has no effect as a whole are passed over."""
    told = {(row, "") for row in inspection.warned}
    for row, reason in _findings(inspection, jobs):
        if reason and (id(row), "") not in told and (id(row), reason.column) not in told:
            told.add((id(row), reason.column))
            yield row, reason


def _findings(inspection: Inspection, jobs: Mapping[str, Job]) -> Findings:
    scenario, goods = inspection.scenario, Goods(inspection, jobs)
    production, transport = Production(scenario, goods), Transport(inspection, goods)
    roads = Roads(inspection, transport)
    yield from production.findings()
    yield from transport.findings()
    yield from roads.findings()
    yield from Hours(inspection, goods, production, transport).findings()
    yield from order_findings(scenario)
    yield from statement_findings(scenario)
    yield from money_findings(scenario)
    yield from Disturbances(inspection, jobs, production, transport, roads).findings()

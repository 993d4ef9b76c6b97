"""Whether the site, stages and machines that `progress` and `pins` give a job are a way to make it."""

from collections import defaultdict
from collections.abc import Sequence

from ...entity_models.domain.demand import Pin, Progress
from ...entity_models.domain.jobs import Job
from ...errors import quoted
from .inspection import Inspection
from .working_time import check_in_order

_Stages = dict[int, list[str]]


class StatedWork:
    def __init__(self, inspection: Inspection) -> None:
        self._inspection = inspection
        self._outsourced = {(row.site, row.product) for row in inspection.scenario.outsourcing}
        self._stages: dict[tuple[str, str], _Stages] = defaultdict(dict)
        for row in inspection.scenario.operations:
            self._stages[row.site, row.product].setdefault(row.stage, []).append(row.machine)

    def possible_sites(self, job: Job, rows: Sequence[Progress | Pin]) -> Sequence[str]:
        """The sites that fit all the job's rows. Whatever does not fit is reported."""
        facts = [row for row in rows if isinstance(row, Progress)]
        if sum(map(self._is_meaningful, rows)) < len(rows):
            return ()
        if job.cover.source != "make":
            return [job.cover.site] if job.cover.site else list(self._inspection.scenario.owners)
        outsourced = any(row.outsourced for row in facts)
        is_made = outsourced or any(map(_is_work, rows))
        makers = self._inspection.makers.get(job.product, [])
        if is_made and not makers:
            message = f"{quoted(job.id)} comes from stock or a purchase, and is not made."
            remedy = "Remove this statement. For goods on order, add a row to stock with a time in available."
            return self._none(rows[0], "job", f"{message} {remedy}")
        sites = makers if is_made else self._inspection.sources(job.product)
        for row in rows:
            if not (sites := self._narrowed(job, row, sites, outsourced)):
                return ()
        if not is_made:
            return sites
        if facts and len(sites) > 1:
            message = (
                f"this is blank, and {quoted(job.id)} may be at {' or '.join(map(quoted, sites))}. Say which."
            )
            self._inspection.fault(facts[0], "site", message)
        elif not outsourced:
            stages = self._stages[sites[0], job.product]
            machines = self._check_stages(job, facts, stages) if facts else {}
            self._check_pinned_machines([row for row in rows if isinstance(row, Pin)], stages, machines)
        return sites

    def _is_meaningful(self, row: Progress | Pin) -> bool:
        if isinstance(row, Progress):
            check_in_order(self._inspection, row, "start", "finish")
            check_in_order(self._inspection, row, "departs", "arrives")
        lack = _progress_lack(row) if isinstance(row, Progress) else _pin_lack(row)
        if lack:
            self._inspection.fault(row, lack[0], f"this is blank. {lack[1]}")
        return lack is None

    def _narrowed(self, job: Job, row: Progress | Pin, sites: Sequence[str], outsourced: bool) -> list[str]:
        product, where = quoted(job.product), " or ".join(map(quoted, sites))
        if row.site:
            if row.site not in sites:
                return self._none(
                    row, "site", f"{quoted(job.id)} cannot be at {quoted(row.site)}. Name {where}."
                )
            sites, where = [row.site], quoted(row.site)
        if outsourced and (row.machine is not None or row.stage is not None):
            return self._none(
                row, "job", f"{quoted(job.id)} is outsourced, and is not made. Remove this statement."
            )
        if outsourced:
            message = f"{where} does not outsource {product}. Add it to outsourcing, or name the machine."
            return [s for s in sites if (s, job.product) in self._outsourced] or self._none(
                row, "outsourced", message
            )
        if not _is_work(row):
            return list(sites)
        fitting = [site for site in sites if _can_do(self._stages[site, job.product], row)]
        return fitting or self._none(row, *_misfit(row, self._stages[sites[0], job.product], product, where))

    def _none(self, row: Progress | Pin, column: str, message: str) -> list[str]:
        self._inspection.fault(row, column, message)
        return []

    def _check_stages(self, job: Job, facts: list[Progress], stages: _Stages) -> dict[int, str]:
        """The machine of each stage that has begun. Rows without a stage fill the open ones in turn."""
        work = [row for row in facts if row.start is not None or row.finish is not None]
        work.sort(key=lambda row: (row.stage is None, row.finish if row.start is None else row.start))
        begun: dict[int, Progress] = {}
        for row in work:
            stage = row.stage if row.stage is not None else next((n for n in stages if n not in begun), None)
            if stage is None or stage in begun:
                message = f"every stage of {quoted(job.id)} that this could be has a row already. Remove one."
                self._inspection.fault(row, "stage", message)
            else:
                begun[stage] = row
                self._check_machine(row, stage, stages[stage])
        shipment = next((row for row in facts if row.via), None)
        missing = next((number for number in stages if number not in begun), None)
        later = [row for number, row in begun.items() if missing is not None and number > missing]
        if missing is not None and (cause := later[0] if later else shipment):
            message = f"{quoted(job.id)} has no row for stage {missing}, which comes before this. Add one."
            self._inspection.fault(cause, "stage" if later else "via", message)
        return {number: row.machine or stages[number][0] for number, row in begun.items()}

    def _check_machine(self, row: Progress, stage: int, machines: list[str]) -> None:
        if row.machine not in machines and (row.machine or len(machines) > 1):
            found = f"{quoted(row.machine)} does not do stage {stage}" if row.machine else "this is blank"
            self._inspection.fault(row, "machine", f"{found}. Name {' or '.join(map(quoted, machines))}.")

    def _check_pinned_machines(self, pins: list[Pin], stages: _Stages, machines: dict[int, str]) -> None:
        for pin in pins:
            for stage, able in stages.items():
                applies = pin.machine in able and pin.stage in (None, stage)
                if pin.machine and applies and machines.setdefault(stage, pin.machine) != pin.machine:
                    message = f"stage {stage} of {quoted(pin.job)} is already on {quoted(machines[stage])}."
                    self._inspection.fault(
                        pin, "machine", f"{message} Remove the pin to {quoted(pin.machine)}."
                    )


def _is_work(row: Progress | Pin) -> bool:
    is_timed = row.start is not None or (isinstance(row, Progress) and row.finish is not None)
    return is_timed or row.machine is not None or row.stage is not None


def _progress_lack(row: Progress) -> tuple[str, str] | None:
    if row.via is None and (row.departs is not None or row.arrives is not None):
        return "via", "Name the transport that the job left with."
    if row.via is not None and row.departs is None:
        return "departs", f"Say when {quoted(row.via)} left."
    if row.start is None and row.finish is None and (row.via is None or row.machine or row.stage is not None):
        return "start", f"Say when the work on {quoted(row.job)} started or finished."
    return None


def _pin_lack(row: Pin) -> tuple[str, str] | None:
    if (
        row.machine is None
        and row.start is None
        and (row.stage is not None or not (row.site or row.transport))
    ):
        return "machine", f"Name the machine, start, site or transport that {quoted(row.job)} is pinned to."
    return None


def _can_do(stages: _Stages, row: Progress | Pin) -> bool:
    return any(row.stage in (None, stage) and row.machine in (None, *able) for stage, able in stages.items())


def _misfit(row: Progress | Pin, stages: _Stages, product: str, where: str) -> tuple[str, str]:
    if not stages:
        remedy = "Set outsourced to true." if isinstance(row, Progress) else "Remove the pin."
        return "job", f"{where} buys {product}, and makes it on no machine. {remedy}"
    if row.stage is not None and row.stage not in stages:
        return (
            "stage",
            f"{product} has no stage {row.stage} at {where}. Name {' or '.join(map(str, stages))}.",
        )
    able = dict.fromkeys(
        name for stage, names in stages.items() if row.stage in (None, stage) for name in names
    )
    work = product if row.stage is None else f"stage {row.stage} of {product}"
    return (
        "machine",
        f"{quoted(row.machine)} does not make {work} at {where}. Name {' or '.join(map(quoted, able))}.",
    )

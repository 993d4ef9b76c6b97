"""Upstream, negotiated and central cost side by side."""

from collections.abc import Iterable
from itertools import accumulate

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.results.result import Result
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options

from .common import gap, gap_summary, table

SHAPES = ("serial", "assembly", "tree", "diamond")
Case = tuple[Scenario, float | None]

_ROUND_TRIPS = 100, 300, 1000
_COLUMNS = "Case", "Upstream", "Negotiated", "Reference", "Gap, %", "Closed, %", "Seconds", "Round trips"


def compare_modes(cases: Iterable[Case], limit: float | None) -> str:
    """Without a best known plan, the reference is our central plan with the same options.

    `Closed` is the share of the gap between upstream planning and the reference that the negotiation closes.
    """
    rows, gaps = [], []
    for scenario, best in cases:
        upstream = plan_scenario(scenario, Options("upstream")).cost["total"]
        reference = best or plan_scenario(scenario, Options("central", time_limit=limit)).cost["total"]
        result = plan_scenario(scenario, Options(time_limit=limit))
        if result.plan.undelivered:
            raise AssertionError(f"{scenario.name}: {min(result.plan.undelivered)} is not delivered")
        cost = result.cost["total"]
        gaps.append(gap(cost, reference))
        closed = round(100 * (upstream - cost) / (upstream - reference)) if upstream > reference else None
        took = round(result.seconds, 1), sum(wave.round_trips for wave in result.waves)
        early = " / ".join(f"{gap(_cost_after(result, trips), reference):.1f}" for trips in _ROUND_TRIPS)
        rows.append((scenario.name, upstream, cost, reference, gaps[-1], closed, *took, early))
    last = f"Gap after {' / '.join(map(str, _ROUND_TRIPS))} round trips"
    return f"{table((*_COLUMNS, last), rows)}\n\n{gap_summary(gaps)}" if rows else ""


def _cost_after(result: Result, round_trips: int) -> float:
    taken = accumulate(wave.round_trips for wave in result.waves)
    reached = [wave for wave, trips in zip(result.waves, taken, strict=True) if trips <= round_trips]
    return (reached or result.waves[:1])[-1].cost


def titled(sections: dict[str, str]) -> str:
    return "\n\n".join(f"{title}:\n\n{text}" for title, text in sections.items() if text)

"""The figures that one run adds to an experiment's table."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from ...results.orders import OrderOutcome, on_time_rate, order_outcomes
from ...results.result import Result

COST_KINDS = (
    *("processing", "setup", "outsourcing", "transport", "holding"),
    *("earliness", "lateness", "makespan", "unserved", "purchasing"),
)
TITLES = {
    "cost": "Cost",
    **{f"cost_{kind}": f"Cost of {kind}" for kind in COST_KINDS},
    "on_time_rate": "On-time rate",
    "lateness": "Mean time late",
    "lead_time": "Mean lead time",
    "undelivered": "Orders not delivered",
    "outsourced_share": "Share of jobs outsourced",
    "courier_share": "Share of shipments by courier",
    "date_changes": "Agreed dates moved",
    "time_to_recover": "Time to recover",
    "disturbances": "Events",
    "plans": "Rounds that planned",
    "saving": "First plan's saving against upstream",
    "bluffers_gain": "Bluffers' part of that saving",
    "messages": "Messages",
    "planning_seconds": "Planning time in seconds",
}
MEASURES = tuple(TITLES)
COLUMNS = ("replication", "seed", "status", *MEASURES, "error")
ESTIMATES = (
    "measure",
    "runs",
    "mean",
    "low",
    "high",
    "pairs",
    "difference",
    "difference_low",
    "difference_high",
)


def measures_of(result: Result) -> dict[str, float | None]:
    """A mean over nothing is None."""
    orders, rounds, jobs = order_outcomes(result), result.rounds or (), result.plan.jobs
    delivered = [
        (outcome, outcome.arrives or 0.0) for outcome in orders if outcome.status in ("on time", "late")
    ]
    couriers = {row.courier for row in result.scenario.couriers}
    bluffers = {row.entity for row in result.scenario.bluffs}
    return {
        "cost": result.cost["total"],
        **{f"cost_{kind}": result.cost.get(kind, 0.0) for kind in COST_KINDS},
        "on_time_rate": on_time_rate(orders),
        "lateness": _mean(outcome.lateness for outcome, _ in delivered),
        "lead_time": _mean(arrives - outcome.order.placed for outcome, arrives in delivered),
        "undelivered": sum(outcome.status in ("undelivered", "unserved") for outcome in orders),
        "outsourced_share": _mean(job.outsourced for job in jobs),
        "courier_share": _mean(job.via in couriers for job in jobs if job.via is not None),
        "date_changes": sum(each.date_changes for each in rounds),
        "time_to_recover": _time_to_recover(result, orders),
        "disturbances": len(result.events),
        "plans": sum(each.replanned for each in rounds),
        "saving": result.saving,
        "bluffers_gain": sum(row.gain for row in result.entities if row.entity in bluffers)
        if bluffers
        else None,
        "messages": sum(each.messages for each in rounds),
        "planning_seconds": result.seconds,
    }


def _time_to_recover(result: Result, orders: Sequence[OrderOutcome]) -> float | None:
    """From an event until the last order arrives that was open then and is late; 0 if there is none."""
    late = [(outcome.order.placed, outcome.arrives or 0.0) for outcome in orders if outcome.status == "late"]
    times = [effect.event.at for effect in result.events if effect.event.event != "transit"]
    return _mean(
        max((arrives - time for placed, arrives in late if placed <= time < arrives), default=0.0)
        for time in times
    )


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None

"""Checks a plan against every rule and recomputes its cost. It shares no code with the planners."""

from collections.abc import Collection, Sequence

from ..domain.events import Event
from ..domain.plan import Agreement, Plan
from ..domain.scenario import Scenario
from .audit import Audit
from .entries import check_coverage, read_entries
from .facts import check_now, check_pins, check_progress
from .fleets import check_fleets
from .holding import charge_early_delivery, charge_holding
from .machines import check_feeders, check_machines, check_permutation
from .making import charge_makespan, check_making
from .orders import check_left_out, check_orders, check_shelf_life
from .shipments import check_shipments
from .verdict import Charge, Verdict, Violation

__all__ = ["Charge", "Verdict", "Violation", "audited", "verify"]

_CHECKS = (
    check_coverage,
    check_making,
    check_machines,
    check_feeders,
    check_permutation,
    check_shipments,
    check_fleets,
    check_shelf_life,
    check_left_out,
    check_progress,
    check_now,
    check_pins,
    charge_holding,
    charge_makespan,
)


def verify(
    scenario: Scenario,
    plan: Plan,
    *,
    events: Sequence[Event] | None = None,
    agreements: Collection[Agreement] = (),
    missed: Collection[str] | None = None,
    roots: Collection[str] | None = None,
) -> Verdict:
    """Name each rule that `plan` breaks, and add up its cost by kind and by entity.

    Only the given `events` apply, not the scenario's. `missed` names the orders that may miss their
    deadline; None accepts any. With `roots`, only those top jobs have to be complete.
    """
    audit = audited(scenario, plan, events or (), missed, roots)
    charge_early_delivery(audit, agreements)
    return audit.verdict()


def audited(
    scenario: Scenario,
    plan: Plan,
    events: Sequence[Event],
    missed: Collection[str] | None = None,
    roots: Collection[str] | None = None,
) -> Audit:
    """Everything that the checks have worked out about a plan."""
    audit = Audit(scenario, plan, events, roots)
    read_entries(audit)
    for check in _CHECKS:
        check(audit)
    check_orders(audit, missed)
    return audit

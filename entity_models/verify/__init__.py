"""Checks a plan against every rule and recomputes its cost. It has its own timing, paths and costs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..domain.events import Event
from ..domain.jobs import MADE, Job, explode
from ..domain.plan import Agreement, Plan
from ..domain.scenario import Scenario
from .audit import Audit
from .corrections import uncorrected
from .covers import check_covers, check_names
from .docks import check_docks
from .entries import check_coverage, read_entries
from .facts import check_now, check_pins, check_progress, read_facts
from .fleets import check_fleets
from .holding import charge_early_delivery, charge_holding
from .machines import check_feeders, check_machines, check_permutation
from .making import charge_makespan, check_making, check_starts
from .orders import check_left_out, check_orders, check_shelf_life
from .shipments import check_shipments
from .stock import check_stock
from .verdict import Charge, Verdict, Violation

__all__ = ["Charge", "Verdict", "Violation", "as_planned", "audited", "verify"]

_CHECKS = (
    check_making,
    read_facts,
    check_coverage,
    check_starts,
    check_machines,
    check_feeders,
    check_permutation,
    check_shipments,
    check_fleets,
    check_docks,
    check_covers,
    check_shelf_life,
    check_left_out,
    check_progress,
    check_now,
    check_pins,
    check_stock,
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
    jobs: Mapping[str, Job] | None = None,
    past: Plan | None = None,
    bought: Mapping[str, tuple[str, float]] | None = None,
) -> Verdict:
    """Name each rule that `plan` breaks, and add up its cost by kind and by entity.

    Only the given `events` apply, not the scenario's. `missed` names the orders that may miss their
    deadline; None accepts any. With `roots`, only those top jobs have to be complete. A company that
    checks its own plan gives its own `jobs`, in place of those of the scenario's orders, and the site
    and time at which each job that is `bought` from another company arrives. Those have no row in the plan.
    What the `past` breaks by itself is not named: it is fact, and may have gaps where orders were put away.
    """
    audit = audited(scenario, plan, events or (), missed, roots, jobs, bought)
    charge_early_delivery(audit, agreements)
    verdict = audit.verdict()
    if past is None or verdict.valid:
        return verdict
    excused = set(verify(scenario, past, events=events, roots=(), jobs=audit.jobs, bought=bought).violations)
    return replace(verdict, violations=tuple(each for each in verdict.violations if each not in excused))


def as_planned(
    scenario: Scenario, plan: Plan, events: Sequence[Event], total: float | None = None
) -> Scenario:
    """The scenario by which a stored result is read: that of format 1, if only its rules fit the result."""

    def fit(rules: Scenario) -> tuple[bool, bool]:
        verdict = verify(rules, plan, events=events, roots=())
        return verdict.valid, verdict.valid and (total is None or verdict.costs(total))

    if all(today := fit(scenario)):
        return scenario
    former = uncorrected(scenario, plan)
    return former if fit(former) > today else scenario


def audited(
    scenario: Scenario,
    plan: Plan,
    events: Sequence[Event],
    missed: Collection[str] | None = None,
    roots: Collection[str] | None = None,
    jobs: Mapping[str, Job] | None = None,
    bought: Mapping[str, tuple[str, float]] | None = None,
) -> Audit:
    """Everything that the checks have worked out about a plan."""
    known = explode(scenario, plan.material) if jobs is None else jobs
    if bought:
        known = {**known, **{name: replace(known[name], cover=MADE, children=()) for name in bought}}
    audit = Audit(scenario, known, plan, events, roots)
    if jobs is None:
        check_names(audit)
    read_entries(audit, bought or {})
    for check in _CHECKS:
        check(audit)
    check_orders(audit, missed)
    return audit

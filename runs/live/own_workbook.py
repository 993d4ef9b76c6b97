"""A company's workbook as its agent needs it, without the rows that stand for call-offs in its result."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from ...agents.records import Commitments, FloorReport
from ...entity_models.domain.company import CompanyScenario, sold_job
from ...entity_models.domain.jobs import encode_name, root_of
from ...entity_models.domain.material import NO_MATERIAL, Material
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.production import Stock
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.domain.tolerance import LOAD_SLACK, Tolerance
from ...entity_models.problem.past import PlanIndex
from ..coordination.job_names import renamed
from ..coordination.planning import as_known
from ..coordination.standing_plan import with_standing_plan
from .own_result import order_name, with_root


class OwnWorkbook:
    """Jobs have the agent's ids here. `sold` are the call-offs that stand in the workbook as orders.

    `coming` are the parts that stand in it as stock which is still to come, and `in_store` those that it
    takes from its own count.
    """

    def __init__(self, workbook: Scenario, references: str) -> None:
        self._known, situation = as_known(workbook)
        self._stated = with_standing_plan(self._known, situation) if workbook.carries_on else situation
        self._references, self._roots = references, dict(_call_offs(self._known))
        self.sold = set(self._roots.values())
        self._steps = {self._own(row.job): row for row in workbook.schedule if row.source == "stock"}
        dates = {
            self._own(row.job): row.date for row in workbook.agreements if row.supplier != workbook.company
        }
        self.coming = {job: date for job, date in dates.items() if job in self._steps}
        self.in_store = self._steps.keys() - self.coming.keys()
        self.has_undelivered = bool(self._stated.standing and self._stated.standing.undelivered)

    def floor(self, bought: Collection[str]) -> FloorReport:
        """The `bought` parts are still to be delivered, whatever the workbook counts."""
        known, stated = self._known, self._stated
        tables = {
            "orders": tuple(row for row in known.orders if encode_name(row.order) not in self._roots),
            "stock": self._stock_without(bought),
            **{
                table: tuple(
                    row.model_copy(update={"job": self._own(row.job)}) for row in getattr(known, table)
                )
                for table in ("pins", "progress")
            },
        }
        scenario = CompanyScenario.model_construct(None, key=self._references, **dict(known) | tables)
        started = replace(renamed(stated.started, self._own), material=NO_MATERIAL)
        return FloorReport(scenario, Situation(stated.now, started, events=stated.events, since=stated.since))

    def with_own_plan(self, before: Commitments) -> Commitments:
        """With what the workbook says of the company's own work."""
        stated, others = self._stated, {*(row.job for row in before.purchases), *self.coming}
        standing, past = (
            renamed(stated.standing or Plan(), self._own),
            PlanIndex(renamed(stated.started, self._own)),
        )
        sites = {row.job: row.site for row in standing.jobs if row.job not in others}
        made = {job: site for job, site in sites.items() if root_of(job) in sites and not past.has_left(job)}
        material = renamed(stated.standing or stated.started, self._own).material
        covers = {job: cover for job, cover in material.covers.items() if job not in others}
        plan = renamed(stated.intended or Plan(), self._own)
        plan = replace(
            plan,
            jobs=tuple(row for row in plan.jobs if row.job not in others),
            undelivered={self._own(job): at for job, at in plan.undelivered.items()},
            material=Material(covers, material.lots),
        )
        return replace(before, made=made, plan=plan, declined=plan.unserved)

    def _own(self, job: str) -> str:
        return with_root(job, self._roots)

    def _stock_without(self, bought: Collection[str]) -> tuple[Stock, ...]:
        """A part's units are taken from the row whose time is nearest to its own."""
        now, slack = self._known.now, Tolerance.of(self._known).verified
        left = {row: row.quantity for row in self._known.stock}
        for job in (*self.coming, *(job for job in bought if job in self.in_store)):
            step, is_coming = self._steps[job], job in self.coming
            rows = (row for row in left if (row.site, row.product) == (step.site, step.product))
            fitting = [row for row in rows if (row.available > now + slack) == is_coming and left[row] > 0]
            if fitting:
                time = self.coming.get(job, now)
                left[min(fitting, key=lambda row: abs(row.available - time))] -= step.quantity
        return tuple(
            row.model_copy(update={"quantity": units})
            for row, units in left.items()
            if units > LOAD_SLACK or units == row.quantity
        )


def _call_offs(workbook: Scenario) -> Iterator[tuple[str, str]]:
    """The id of each order that stands for a call-off, and the agent's id for it."""
    buyers = {row.partner for row in workbook.partners if row.role == "buyer"}
    for order in workbook.orders:
        digits = order.order.rpartition(":")[2]
        for buyer in buyers if digits.isdecimal() else ():
            if order.order == order_name(buyer, int(digits)):
                yield encode_name(order.order), sold_job(buyer, int(digits))

"""The stated schedule, carried on with from the stated state."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..domain.demand import Pin
from ..domain.events import delayed_stock
from ..domain.jobs import Job, explode
from ..domain.material import Material
from ..domain.plan import Plan
from ..domain.scenario import Scenario
from ..domain.situation import Situation
from ..domain.standing import ScheduledStep
from ..domain.tolerance import LOAD_SLACK, Tolerance
from ..problem.model import Way
from ..problem.past import PlanIndex, combine, fitted, open_jobs, settled, taken_from_lots
from ..problem.stated_material import stated_material
from ..problem.stated_schedule import StatedSchedule
from ..problem.ways import Catalogue, pinned
from .deliveries import destinations_in
from .plans import replay


class CarriedOn:
    """`plan` runs from start to end, and has slipped as far as the facts and events make it.

    `intended` is what lies ahead as it was scheduled.
    `misfits` has the jobs whose rows could not be used, each with the table that is in the way. They and
    their parts have no plan, and the work that waits for them has no finish.
    """

    def __init__(self, scenario: Scenario, situation: Situation) -> None:
        self._scenario, self._situation, self._past = scenario, situation, PlanIndex(situation.started)
        self.schedule, self._catalogue = StatedSchedule(scenario), Catalogue(scenario)
        self._pins: dict[str, list[Pin]] = defaultdict(list)
        for pin in scenario.pins:
            self._pins[pin.job].append(pin)
        self._origins = {row.tour: row.origin for row in scenario.tours}
        self._slack = Tolerance.of(scenario).verified
        self.misfits: dict[str, str] = {}
        started, material = situation.started, stated_material(scenario) | situation.started.material
        jobs = explode(scenario, material)
        intended = replace(self.schedule.plan(lambda job: self._is_usable(job, jobs)), material=material)
        intended, jobs = fitted(intended, scenario, started, self._fits)
        intended = self._with_stock(intended, jobs)
        self.intended, self.jobs = fitted(intended, scenario, started, lambda job: job.id not in self.misfits)
        places = destinations_in(combine(started, self.intended), self.jobs)
        self.intended = replace(
            self.intended,
            operations=tuple(
                row for row in self.intended.operations if not self._past.has_begun(row.job, row.stage)
            ),
            routes=tuple(self.schedule.routes(self.intended, places)),
        )
        ahead = replay(scenario, self.jobs, situation, self.intended, places)
        self.plan = settled(combine(started, ahead), self.jobs)

    def _is_usable(self, job: str, jobs: Mapping[str, Job]) -> bool:
        """The rows of a job that has begun serve only if it has begun as they say."""
        if job not in jobs or self._past.has_left(job):
            return False
        fact, row = self._past.jobs.get(job), self.schedule.last[job]
        if fact is not None and (fact.site, fact.outsourced) != (row.site, row.source == "outsource"):
            self.misfits[job] = "progress"
        return fact is None or (job not in self.misfits and self._fits(jobs[job]))

    def _fits(self, job: Job) -> bool:
        if table := self._obstacle(job):
            self.misfits[job.id] = table
        return table is None

    def _obstacle(self, job: Job) -> str | None:
        if not self.schedule.has(job):
            return "orders"
        row, steps = self.schedule.last[job.id], self.schedule.steps[job.id]
        if row.source in ("unserved", "undelivered"):
            may_be_left = job.order and (row.source == "undelivered" or job.order.unserved_cost is not None)
            return None if may_be_left else "orders"
        stays = row.via is None and row.arrives is not None
        if stays and job.order is not None and row.site != job.order.customer:
            return "orders"
        if row.source not in (job.cover.source, "outsource" if job.cover.source == "make" else None):
            return "progress"
        made_as = row.site, row.source == "outsource"
        way = next((way for way in self._catalogue.ways(job) if (way.site, way.outsourced) == made_as), None)
        if way is None or not _follows(steps, way):
            return "operations"
        if self._origins.get(row.via or "", row.site) != row.site:
            return "tours"
        return None if all(self._obeys(steps, way, pin) for pin in self._pins.get(job.id, ())) else "pins"

    def _obeys(self, steps: Sequence[ScheduledStep], way: Way, pin: Pin) -> bool:
        row, allowed = steps[-1], pinned((way,), pin)
        if row.source == "split":
            return True  # The verifier holds its portions to the pin.
        if not allowed or not _follows(steps, allowed[0]) or pin.transport not in (None, row.via):
            return False
        if pin.machine is None and pin.start is None:
            return True
        maker = self.schedule.steps.get(row.lot or "", steps)
        first = (step for step in maker if step.machine and pin.stage in (None, step.stage))
        step = next((step for step in first if pin.machine in (None, step.machine)), None)
        if step is None:
            return maker[-1].source not in ("outsource", "purchase") and not row.lot
        return pin.start is None or abs((step.start or 0.0) - pin.start) <= self._slack

    def _with_stock(self, plan: Plan, jobs: Mapping[str, Job]) -> Plan:
        """Gives the stock out in the planned order. A job learns when its units are there, or is a misfit."""
        scenario, situation = self._scenario, self._situation
        finishes = {
            row.job: row.finish for row in (*plan.jobs, *situation.started.jobs) if row.finish is not None
        }
        piles: dict[tuple[str | None, str], list[list[float]]] = defaultdict(list)
        for row in delayed_stock(scenario.stock, situation.events, scenario.now):
            piles[row.site, row.product].append([row.available, row.quantity])
        taken = taken_from_lots(jobs.values())
        for name, lot in plan.material.lots.items():
            if name in finishes:
                piles[lot.site, lot.product].append([finishes[name], lot.quantity - taken.get(name, 0.0)])
        wanted, covers = open_jobs(scenario, jobs, situation, self._past).keys() | self._past.jobs.keys(), {}
        takers = [job for job in jobs.values() if job.stock_site and job.id in finishes and job.id in wanted]
        for job in sorted(takers, key=lambda job: (job.id not in self._past.jobs, finishes[job.id])):
            since = _take(piles[job.stock_site, job.product], job.quantity - job.cover.lacking)
            if job.id not in self._past.jobs and since is None:
                self.misfits[job.id] = "stock"
            elif job.id not in self._past.jobs and since is not None:
                covers[job.id] = replace(job.cover, available=since)
        return replace(plan, material=plan.material | Material(covers))


def _follows(steps: Sequence[ScheduledStep], way: Way) -> bool:
    """Whether the rows have each stage of the way on a machine that can do it, and no other."""
    timed = {
        (step.stage, step.machine) for step in steps if step.start is not None and step.finish is not None
    }
    return len(way.stages) == sum(step.stage is not None for step in steps) and all(
        any((stage.number, option.machine) in timed for option in stage.options) for stage in way.stages
    )


def _take(piles: list[list[float]], quantity: float) -> float | None:
    """From the earliest piles. Returns when the last unit is there, or None if they do not suffice."""
    slack = LOAD_SLACK * max(1.0, quantity)
    if sum(units for _, units in piles) < quantity - slack:
        return None
    since = 0.0
    for pile in sorted(piles):
        if quantity > slack and pile[1] > slack:
            units = min(quantity, pile[1])
            since, quantity, pile[1] = pile[0], quantity - units, pile[1] - units
    return since

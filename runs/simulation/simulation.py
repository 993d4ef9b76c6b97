"""A run, round by round."""

import math
import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from ...entity_models.domain.demand import Order
from ...entity_models.domain.events import Event
from ...entity_models.domain.plan import Plan
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ...entity_models.verify import Verdict, Violation, verify
from ...errors import InputError, quoted
from ...io import build_addition
from ...progress import OnProgress
from ...results.json_form import with_orders
from ...results.result import Result, Round
from ..coordination.outcome import BrokenPlanError, Outcome
from ..coordination.planning import Coordinator, dates_kept, verified_result
from ..options import Options
from .archive import put_away
from .clock import Clock, Meter
from .execution.floor import Floor, last_moment
from .journal import Entry, Held, Journal
from .ledger import Ledger
from .perturbations import draw_perturbations
from .world import World

STORE_NAME = "run.sqlite"
# After this many rounds in a row with nothing new, the clock goes straight to the next that has something.
MOST_QUIET_ROUNDS = 100
_MOST_FAILED_ROUNDS = 3
_DEFAULTS = Options()


def run_scenario(
    scenario: Scenario,
    options: Options,
    out: Path | None = None,
    resume: bool = False,
    on_progress: OnProgress | None = None,
) -> Result:
    """Roll through to the end. With `out`, each round is stored in that folder as it is finished."""
    if resume and out is None:
        raise InputError("--resume needs --out: give the folder in which the run was stored.")
    simulation = Simulation(scenario, options, None if out is None else Path(out) / STORE_NAME, resume)
    return simulation.run(on_progress)


class Simulation:
    """The rolling horizon, one round at a time. Events and orders can be injected between rounds.

    With `store`, the path of a SQLite file, each step is kept, and `resume` goes on from the last one.
    """

    def __init__(
        self,
        scenario: Scenario,
        options: Options = _DEFAULTS,
        store: str | Path | None = None,
        resume: bool = False,
    ) -> None:
        drawn = draw_perturbations(scenario, options.seed)
        self._scenario, self._options, self._added = scenario, options, drawn.orders
        self._clock = Clock(scenario)
        self._world = World.of(scenario, drawn, options.seed)
        self._upcoming: World | None = None
        self._ledger = Ledger()
        self._rounds: list[Round] = []
        self._planned_at: float | None = None
        self._wake_at = math.inf
        self._coordinator = self._new_coordinator()
        self._last = Outcome(Plan())
        self._failed_rounds = 0
        self._warnings: list[str] = []
        self._costs: Mapping[str, float] = {}
        self._archived: Mapping[str, float] = {}
        self._excused: Collection[Violation] = ()
        self._journal = None if store is None else Journal(Path(store), scenario, options, resume)
        if self._journal is not None:
            self._replay(self._journal)

    @property
    def now(self) -> float:
        """The time of the last round, or the scenario's `now` before the first."""
        return self._world.floor.now

    @property
    def finished(self) -> bool:
        """Whether every order is delivered, cancelled or given up before another round would be held."""
        world = self._next_world()
        return bool(self._rounds) and world.is_over(world.floor.now)

    def step(self) -> Round:
        """Carry the plan out up to the next round, and hold that round."""
        if self.finished:
            raise RuntimeError("The run has finished. Call result(), or inject an order first.")
        self._hold_round(None)
        return self._rounds[-1]

    def inject(self, news: Event | Order | Mapping[str, object]) -> None:
        """Add an event at `now` or later, or an order, which is placed no sooner than `now`.

        A mapping is read like a row of the table `events` if it has an `event`, and else of `orders`.
        """
        scenario = with_orders(self._scenario, self._added)
        if isinstance(news, Event) or (isinstance(news, Mapping) and "event" in news):
            self._take(self._not_past(build_addition(Event, news, scenario)), self._journal)
        elif isinstance(news, Order | Mapping):
            self._take(self._placed(build_addition(Order, news, scenario)), self._journal)
        else:
            raise InputError(f"{quoted(news)} cannot be injected. Give an Event or an Order.")

    def run(self, on_progress: OnProgress | None = None) -> Result:
        """Hold the remaining rounds, and return what really happened."""
        last_due = max((order.due for order in (*self._scenario.orders, *self._added)), default=self.now)
        meter = None if on_progress is None else Meter(on_progress, self._clock, last_due)
        try:
            while not self.finished:
                number, floor = len(self._rounds) + 1, self._next_world().floor
                self._hold_round(None if meter is None else meter.of_round(number, floor))
        finally:
            if self._journal is not None:
                self._journal.store.release()
        return self._result(self._next_world().closed())

    def result(self) -> Result:
        """What really happened. Rounds that remain are held first."""
        return self.run()

    def _not_past(self, event: Event) -> Event:
        if event.at < self.now:
            reached = f"the run has reached {self.now:.15g}"
            raise InputError(f"new event, at: {quoted(event.at)} is past, as {reached}. Give a later time.")
        return event

    def _placed(self, order: Order) -> Order:
        return order.model_copy(update={"placed": max(order.placed, self.now)})

    def _new_coordinator(self) -> Coordinator:
        return Coordinator()

    def _hold_round(self, on_progress: OnProgress | None) -> None:
        floor = self._next_world().floor
        try:
            outcome = self._coordinate(floor, on_progress) if self._must_plan() else None
            self._take(Held(floor.now, outcome), self._journal)
        except BaseException:
            self._coordinator.restore(self._last)
            raise
        for warning in _warnings(floor.now, outcome) if outcome else ():
            warnings.warn(warning, stacklevel=2)

    def _must_plan(self) -> bool:
        world = self._next_world()
        return world.has_news or world.floor.now >= self._wake_at - world.floor.instant

    def _next_world(self) -> World:
        if self._upcoming is None:
            stop_at_news = self._scenario.replan_on_event and bool(self._rounds)
            self._upcoming = self._world.until(self._next_time(), stop_at_news)
        return self._upcoming

    def _next_time(self) -> float:
        if not self._rounds:
            return self.now
        time, recent = self._clock.after(self.now), self._rounds[-MOST_QUIET_ROUNDS:]
        if any(each.replanned for each in recent):
            return time
        end = last_moment(self._world.floor.standing)
        news = min(self._world.next_moment(), self._wake_at, end if end > time else math.inf)
        return time if math.isinf(news) else max(time, self._clock.at_or_after(news))

    def _situation(self, floor: Floor) -> Situation:
        return Situation(
            now=floor.now,
            started=floor.started,
            standing=None if self._planned_at is None else floor.standing,
            events=floor.known_events(),
            agreements=self._ledger.standing(floor),
            since=self._planned_at,
        )

    def _coordinate(self, floor: Floor, on_progress: OnProgress | None) -> Outcome:
        options = replace(self._options, seed=self._options.seed + len(self._rounds))
        if self._failed_rounds:
            # Work is waiting because a plan broke the rules. The built-in planner gets a try at it.
            options = replace(options, planner=None)
        outcome = self._coordinator.hold_round(floor.scenario, options, self._situation(floor), on_progress)
        if outcome.faults and self._failed_rounds >= _MOST_FAILED_ROUNDS:
            name, faults = next(iter(outcome.faults.items()))
            raise BrokenPlanError(f"The plan of {name} in the round at {floor.now:.15g}", faults)
        return outcome

    def _replay(self, journal: Journal) -> None:
        for entry in journal.entries(self._added):
            if isinstance(entry, Held) and entry.at != self._next_world().floor.now:
                raise journal.store.fault(
                    f"its round at {entry.at:.15g} does not fit. Resume with the version that wrote it."
                )
            self._take(entry, None)
        self._coordinator.restore(self._last)

    def _take(self, entry: Entry, journal: Journal | None) -> None:
        """Nothing changes until the entry is verified and stored, so a step that fails can be repeated."""
        outcome = entry.outcome if isinstance(entry, Held) else None
        costs = None if outcome is None else self._verified_costs(self._next_world().floor, outcome)
        if journal is not None:
            journal.write(entry)
        if isinstance(entry, Order):
            self._world, self._added = self._world.awaiting(entry), (*self._added, entry)
        elif isinstance(entry, Event):
            self._world = self._world.expecting(entry)
        elif outcome is not None and costs is not None:
            self._follow(self._next_world(), outcome, costs)
        else:
            self._world = replace(self._next_world(), has_news=False)
            self._rounds.append(Round(entry.at, self._rounds[-1].cost, None, Plan(), replanned=False))
        self._upcoming = None

    def _verified_costs(self, floor: Floor, outcome: Outcome) -> dict[str, float]:
        """What the past and the plan cost each entity."""
        verdict = _verdict(floor.following(outcome.plan), outcome)
        if broken := [violation for violation in verdict.violations if violation not in self._excused]:
            raise BrokenPlanError(f"The plan of the round at {floor.now:.15g}", broken)
        return {name: self._archived.get(name, 0.0) + cost for name, cost in verdict.entity_costs.items()}

    def _follow(self, world: World, outcome: Outcome, costs: dict[str, float]) -> None:
        changes = self._ledger.enter(world.floor, outcome, len(self._rounds) + 1)
        floor, archive = world.floor.following(outcome.plan), world.archive
        self._rounds.append(_round(floor, outcome, costs, changes))
        self._last, self._costs = outcome, costs
        self._warnings += _warnings(floor.now, outcome)
        is_put_off = last_moment(floor.standing) > last_moment(world.floor.standing) + floor.instant
        has_failed = bool(outcome.faults) and (is_put_off or bool(floor.unplanned_roots()))
        self._failed_rounds = self._failed_rounds + 1 if has_failed else 0
        if smaller := put_away(floor, archive):
            floor, archive = smaller
            # Gaps in what stays of the past look like broken rules. The end of the run verifies it whole.
            verdict = _verdict(floor, outcome)
            self._archived = {name: costs[name] - cost for name, cost in verdict.entity_costs.items()}
            self._excused = set(verdict.violations)
        self._world = replace(world, floor=floor, archive=archive, has_news=False)
        self._planned_at, self._wake_at = floor.now, _wake_at(floor, outcome)

    def _closed_accounts(self) -> tuple[Ledger, list[Round]]:
        """Dates that break after the last round are paid for too, as part of that round.

        The run may yet go on with an injected order, so this is done on copies.
        """
        world, ledger, rounds = self._next_world(), self._ledger, list(self._rounds)
        if ledger.has_broken_dates(world.floor):
            coordinator, options = Coordinator(), replace(self._options, mode="upstream", planner=None)
            coordinator.restore(self._last)
            situation = self._situation(world.floor)
            events = tuple(event for event in situation.events if event.event != "silence")
            outcome = coordinator.hold_round(world.floor.scenario, options, replace(situation, events=events))
            ledger = ledger.with_payments(outcome, len(rounds))
            rounds[-1] = replace(rounds[-1], messages=rounds[-1].messages + len(outcome.transcript))
        return ledger, rounds

    def _result(self, world: World) -> Result:
        ledger, rounds = self._closed_accounts()
        plan = world.archive.joined_with(world.floor.standing)
        events = [effect.event for effect in world.effects]
        outcome = ledger.outcome(plan, is_undisturbed=not events)
        added = world.amendments.applied(self._added)
        scenario = with_orders(self._scenario, added)
        verdict = verify(scenario, plan, events=events, agreements=outcome.agreements)
        result = verified_result(self._scenario, self._options, outcome, verdict)
        kept = dates_kept(scenario, plan, self._ledger.owed(plan))
        return replace(
            result,
            entities=tuple(replace(each, dates_kept=kept.get(each.entity, 1.0)) for each in result.entities),
            change_cost=self._scenario.change_cost * sum(each.date_changes for each in self._rounds),
            rounds=tuple(rounds),
            events=world.effects,
            added_orders=added,
            notes=(*world.notes, *self._warnings),
        )


def _verdict(floor: Floor, outcome: Outcome) -> Verdict:
    roots = None if outcome.next_entry is None else floor.jobs.keys() - floor.unplanned_roots()
    return verify(
        floor.scenario, floor.standing, events=floor.events, agreements=outcome.agreements, roots=roots
    )


def _warnings(at: float, outcome: Outcome) -> list[str]:
    return [f"The round at {at:.15g}: {warning[0].lower()}{warning[1:]}" for warning in outcome.warnings]


def _wake_at(floor: Floor, outcome: Outcome) -> float:
    """When a round is due even if nothing happens: an order enters the horizon, or a silence ends."""
    ends = (event.at + (event.duration or 0.0) for event in floor.events if event.event == "silence")
    entry = math.inf if outcome.next_entry is None else outcome.next_entry
    return min([entry, *(end for end in ends if end > floor.now)])


def _round(floor: Floor, outcome: Outcome, costs: Mapping[str, float], date_changes: int) -> Round:
    cost = round(math.fsum(costs.values()), 8)
    ahead = {row.job for row in floor.ahead.jobs}
    return Round(
        at=floor.now,
        cost=cost,
        fallback_cost=cost + sum(outcome.gains.values()) if outcome.waves else None,
        plan=floor.ahead,
        agreements=tuple(agreement for agreement in outcome.agreements if agreement.job in ahead),
        waves=outcome.waves,
        messages=len(outcome.transcript),
        date_changes=date_changes,
        seconds=outcome.seconds,
        entity_costs=costs,
    )

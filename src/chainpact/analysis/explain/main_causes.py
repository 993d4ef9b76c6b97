"""Ranks what makes an order late by how much its removal would help, and says what would put it on time."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import get_args

from .causes import MOST_MAIN_CAUSES, Cause
from .factors import ALLOCATION, DUE, LEAD_TIME, PLAN, PRICE, RIVALS, Factor, Sort, factor_of
from .history import Slip
from .retiming import OrderTree, Step
from .wording import Wording

_RANKS = {sort: rank for rank, sort in enumerate(get_args(Sort))}
_CLOSED_HOURS = ("hours", "dock")
# These let goods move only now and then, so a little more lead time can cost a lot.
_RHYTHMS = (*_CLOSED_HOURS, "timetable", "time_step", "opens")


class MainCauses:
    """Of one late order. `account` covers the time that it really lost, and `slips` are those of a run."""

    def __init__(
        self, tree: OrderTree, wording: Wording, account: Sequence[Cause], slips: Sequence[Slip]
    ) -> None:
        self._tree, self._wording, self._account = tree, wording, account
        self._due, self._first_due = wording.outcome.due, wording.outcome.order.due
        self._lateness, self._negligible = wording.outcome.lateness, wording.negligible
        self._obstacles = sorted(
            tree.factors - {ALLOCATION, LEAD_TIME, PRICE}, key=lambda each: (_RANKS[each.sort], each)
        )
        self._without_hours = [each for each in self._obstacles if each.sort not in _CLOSED_HOURS]
        self._soonest = tree.arrival(())
        self._gains = {each: self._gain(each) for each in self._obstacles}
        self._slipped: dict[Factor, float] = defaultdict(float)
        self._dodged: set[Factor] = set()
        self._rushes = {wording.news(slip) for slip in slips if slip.has_new_orders}
        self._add_lead_time()
        self._add_hindsight(slips)
        self._needed = self._needed_changes()
        self._ranked = self._ranking()

    def causes(self) -> list[Cause]:
        """Each `amount` is how much less late the order would be without that cause alone."""
        return [
            self._wording.cause(each, self._step(each), self._gains[each])
            for each in self._ranked[:MOST_MAIN_CAUSES]
        ]

    def remedy(self) -> str:
        say = self._wording
        certain = (each for each in self._ranked if self._is_enough(each))
        dodged = [each for each in self._ranked if each in self._dodged]
        changes = [first] if (first := next(certain, None)) else list(dict.fromkeys(dodged + self._needed))
        if len(changes) > MOST_MAIN_CAUSES:
            return say.no_remedy(max(self._due, self._tree.arrival(changes))) + self._dearer_way()
        phrases = [say.change(each, self._step(each)) for each in changes]
        if not first and (arrives := self._tree.arrival(changes)) > self._due + self._negligible:
            phrases.append(self._for_lead_time(changes, arrives))
        return f"It would be on time {say.joined(phrases or [say.change(PLAN, None)])}.{self._dearer_way()}"

    def _late(self, arrives: float) -> float:
        return min(max(0.0, arrives - self._due), self._lateness)

    def _gain(self, factor: Factor) -> float:
        return self._late(self._soonest) - self._late(self._tree.arrival({factor}, may_overtake=True))

    def _add_lead_time(self) -> None:
        """Work and travel are a cause only if they would not fit with nothing else in their way.

        The time that a part takes includes the closed hours that it runs into. Stock that went to others
        matters only then, too.
        """
        due = max(self._due, self._first_due) + self._negligible
        if self._tree.arrival(self._without_hours) <= due:
            return
        rest = self._tree.arrival(each for each in self._obstacles if each.sort not in _RHYTHMS)
        overdue = self._late(self._tree.release)
        gain = min(self._gain(LEAD_TIME) + overdue, rest - due + self._negligible)
        is_late_part = gain > self._negligible and self._is_on_part(LEAD_TIME)
        if is_late_part or self._tree.arrival(self._obstacles) > due:
            self._gains[LEAD_TIME] = gain
            if ALLOCATION in self._tree.factors:
                self._gains[ALLOCATION] = min(self._gain(ALLOCATION), gain)

    def _add_hindsight(self, slips: Sequence[Slip]) -> None:
        """Timed again, the order may dodge an event that nobody foresaw. A run's rounds show what it did.

        What is then left of the time that it could have saved is the plan's own choice.
        """
        avoidable = self._lateness - self._late(self._soonest)
        lost: dict[str, float] = defaultdict(float)
        for cause in self._account:
            lost[cause.subject] += cause.amount if cause.kind == "event" else 0.0
        for slip in slips:
            if factor := self._behind(slip, lost):
                self._slipped[factor] += slip.lasting
        if self._first_due > self._due:
            self._slipped[DUE] = self._first_due - self._due
        left = avoidable
        for factor in sorted({*self._slipped, *(each for each in self._obstacles if each.sort == "event")}):
            retimed = self._gains.get(factor, 0.0)
            dodged = min(avoidable, max(0.0, lost[factor.subject] - retimed))
            self._gains[factor] = min(self._lateness, max(retimed + dodged, self._slipped.get(factor, 0.0)))
            if self._gains[factor] > retimed + self._negligible and avoidable > self._negligible:
                left -= self._gains[factor] - retimed
                self._dodged.add(factor)
        self._gains[PLAN] = max(0.0, left)

    def _behind(self, slip: Slip, lost: dict[str, float]) -> Factor | None:
        """Of all that a round learnt, the event that hit the order hardest. If none did, all of it."""
        own = [factor for event in slip.events if (factor := factor_of(event)) in self._gains]
        hit = max(own, key=lambda each: (self._gains[each], lost[each.subject]), default=None)
        if hit and (max(self._gains[hit], lost[hit.subject]) > self._negligible or len(slip.news) <= 1):
            return hit
        return self._wording.news(slip) if slip.news else None

    def _needed_changes(self) -> list[Factor]:
        """Few removals that together make it as early as it can be, or on time."""
        is_no_matter_of_hours = (
            LEAD_TIME in self._gains
            or self._tree.arrival(self._without_hours) <= self._due + self._negligible
        )
        needed = sorted(self._without_hours if is_no_matter_of_hours else self._obstacles, key=self._order)
        target = max(self._due, self._tree.arrival(needed)) + self._negligible
        for factor in reversed(needed.copy()):
            if self._tree.arrival(rest := [each for each in needed if each != factor]) <= target:
                needed = rest
        return needed

    def _ranking(self) -> list[Factor]:
        """Where two things would each make it late alone, removing one gains nothing. They come last."""
        helping = sorted(
            (each for each, gain in self._gains.items() if gain > self._negligible), key=self._order
        )
        together = [
            each for each in self._needed if each not in helping and (self._step(each) or not helping)
        ]
        together += [LEAD_TIME] if LEAD_TIME in self._gains and LEAD_TIME not in helping else []
        ranked = helping + sorted(together, key=self._late_alone, reverse=True)
        if ranked and ranked[0].sort in _CLOSED_HOURS and (part := self._late_part()):
            ranked = [part, *(each for each in ranked if each != part)]
        if DUE in ranked:
            place = next(n for n, each in enumerate(ranked) if each == DUE or self._is_rush(each))
            ranked.insert(place, ranked.pop(ranked.index(DUE)))
        closed = [each for each in ranked if each.sort in _CLOSED_HOURS]
        return [each for each in ranked if each not in closed[1:]] or [PLAN]

    def _is_rush(self, factor: Factor) -> bool:
        """Whether it is the doing of orders that were placed after this one."""
        if factor == RIVALS and (step := self._step(factor)):
            return self._tree.are_later(step.rivalry()[0])
        return factor in self._rushes

    def _order(self, factor: Factor) -> tuple[float, int, Factor]:
        return -round(self._gains[factor] / self._negligible / 10), _RANKS[factor.sort], factor

    def _late_alone(self, factor: Factor) -> float:
        return self._tree.arrival(each for each in self._without_hours if each != factor)

    def _late_part(self) -> Factor | None:
        """What most holds up a part. Closed hours only lengthen the wait for such a part."""
        helping = (each for each, gain in self._gains.items() if gain > self._negligible)
        on_parts = (each for each in helping if each.sort not in _CLOSED_HOURS and self._is_on_part(each))
        return min(on_parts, key=self._order, default=None)

    def _is_on_part(self, factor: Factor) -> bool:
        step = self._step(factor)
        return step is not None and step.entry.job.product != self._wording.outcome.order.product

    def _step(self, factor: Factor) -> Step | None:
        if factor == LEAD_TIME:
            return max(
                self._tree.critical_path(self._tree.timings(self._without_hours)), key=lambda step: step.work
            )
        return self._tree.where(factor)

    def _is_enough(self, factor: Factor) -> bool:
        """Whether its removal surely does it, with no other order giving way."""
        if self._slipped.get(factor, 0.0) >= self._lateness - self._negligible:
            return True
        if factor == LEAD_TIME or self._gains[factor] <= self._negligible or self._dodged - {factor}:
            return False
        if factor.sort in _CLOSED_HOURS and self._late_part():
            return False
        return self._tree.arrival({factor}) <= self._due + self._negligible

    def _for_lead_time(self, changes: Collection[Factor], arrives: float) -> str:
        """The part nearest to the customer that would do it from stock, or else a later due date."""
        product, later = self._wording.outcome.order.product, self._wording.later_due(arrives)
        path = self._tree.critical_path(self._tree.timings(changes))
        part = next((step for step in path if step.entry.job.product != product), None)
        if (
            part
            and self._tree.arrival(changes, at_hand=part.entry.job.product) <= self._due + self._negligible
        ):
            return f"{self._wording.in_stock(part)} or {later}"
        return later

    def _dearer_way(self) -> str:
        if self._soonest <= self._due or self._tree.arrival({PRICE}) > self._due + self._negligible:
            return ""
        timings = self._tree.timings({PRICE})
        ways = [
            (step, timings[step].way) for step in self._tree.path if timings[step].way != step.soonest.way
        ]
        return self._wording.dearer(ways) if ways else ""

"""Chooses the material by estimates: several passes of netting, and then the MIP."""

import math
import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...domain.jobs import Job, root_of
from ...domain.material import NO_MATERIAL, Material
from ...domain.scenario import Scenario
from ...domain.situation import Situation
from ...problem.solution import Effort
from ..pulse import pulse
from .covers import choice_of
from .estimate import Estimate, estimate
from .needs import NOISE, UNCOVERED, Picks
from .netting import Netting
from .policy import Policy
from .problem import MaterialProblem
from .terms import NO_TERMS, MaterialChoice, MaterialTerms

QUICK_WORK, _REROUTINGS = 0.01, 3
# The MIP that a `work` of 1 buys: its size, and its nodes times matrix entries. With a time limit, its size.
_SHARES, _ENTRIES = 5_000, 2_000_000
_SHARES_A_SECOND, _MOST_SHARES = 2_000, 40_000
# Limits on lots and setup times make it much harder, so it may then have only this part of the size.
_WITH_LIMITS = 0.15


def choose_material(
    scenario: Scenario,
    tops: Sequence[Job],
    situation: Situation,
    effort: Effort,
    terms: MaterialTerms = NO_TERMS,
    start: Material | None = None,
) -> MaterialChoice:
    """The best by estimate. As much of `start` as still fits is kept, unless something is better."""
    choosing = Choosing(MaterialProblem(scenario, tops, situation, terms), effort, start)
    choosing.search()
    return choosing.best.choice()


@dataclass(frozen=True, slots=True)
class Draft:
    netting: Netting
    estimate: Estimate

    def choice(self) -> MaterialChoice:
        return choice_of(self.netting, self.estimate.cost)


class Choosing:
    """Keeps all its `drafts`, and the `best` by estimate."""

    best: Draft

    def __init__(self, problem: MaterialProblem, effort: Effort, start: Material | None) -> None:
        self.problem, self._effort, self._start = problem, effort, start
        self._deadline = time.monotonic() + (math.inf if effort.seconds is None else effort.seconds)
        self._first = Policy(banned=frozenset((*each, None) for each in problem.avoided_sources()))
        self.drafts: list[Draft] = []
        self._known: dict[Policy | None, Draft] = {}

    def search(self) -> None:
        is_quick = self._effort.work <= QUICK_WORK
        if self._start is not None:
            netting = self.draft(self._first, given=self._start).netting
            if (
                self.problem.terms.keeps_start
                and netting.policy == self._first
                and not netting.loading.overloaded
            ):
                return
        self.draft(self._first)
        for policy in self._variations(is_quick):
            if time.monotonic() > self._deadline:
                return
            self.draft(policy)
        if not is_quick:
            self._optimise()

    def draft(self, policy: Policy, given: Material | None = None, picks: Picks | None = None) -> Draft:
        """Nets again until every need is covered, or its top job is left out."""
        asked = policy if given is None and picks is None else None
        if asked in self._known:
            return self._known[asked]
        while True:
            pulse()
            netting = Netting(self.problem, policy, self._start or NO_MATERIAL, given=given, picks=picks)
            if not netting.failed or (repaired := _repaired(netting)) == policy:
                break
            if given is not None and repaired.left_out == policy.left_out:
                given = None
            policy = repaired
        draft = Draft(netting, estimate(netting))
        if not self.drafts or draft.estimate.cost < self.best.estimate.cost - NOISE:
            self.best = draft
        self.drafts.append(draft)
        if asked is not None:
            self._known[asked] = draft
        return draft

    def _variations(self, is_quick: bool) -> Iterator[Policy]:
        """Each starts from the best so far."""
        problem = self.problem
        sources = [source for each in problem.sources.of.values() for source in each]
        has_lots = any(source.shared for source in sources) or bool(problem.terms.delivery_costs)
        for _ in range(_REROUTINGS):
            if takes := self.drafts[-1].netting.loading.overloaded:
                policy = self.drafts[-1].netting.policy
                full = {(take.need.id, take.batch.source, take.route.warehouses) for take in takes}
                yield replace(policy, banned=policy.banned | full)
        if problem.stock and not is_quick:
            yield replace(self.best.netting.policy, stock_first=True)
        if has_lots and self.best.estimate.lateness > NOISE:
            yield from self._against_lateness(is_quick)
        if any(source.shared and source.parts for source in sources) and not is_quick:
            yield from (replace(self.best.netting.policy, nesting=nesting) for nesting in (3.0, 0.5))
        if any(source.min_lot or source.multiple for source in sources) and not is_quick:
            yield from (replace(self.best.netting.policy, setup_weight=weight) for weight in (0.0, 3.0))
        if not is_quick and (price := _courier_price(self.best)):
            yield replace(self.best.netting.policy, sharing_gain=price)
        for _ in range(1 if is_quick else 3):
            if dear := unprofitable(self.best):
                policy = self.best.netting.policy
                yield replace(policy, left_out=policy.left_out | dear)

    def _against_lateness(self, is_quick: bool) -> Iterator[Policy]:
        """Fewer setups leave more time for work, and smaller lots keep fewer jobs waiting."""
        best = self.best
        for factor in (1.0,) if is_quick else (1.0, 0.1, 0.01, 30.0):
            yield with_time_price(best, factor * best.estimate.lateness)
        if not is_quick:
            yield replace(self.best.netting.policy, setup_weight=0.25)
            yield replace(self.best.netting.policy, stretch=1.5)

    def _optimise(self) -> None:
        work, base, deadline = self._effort.work, self.best, self._deadline
        sources = {batch.source for batch in base.netting.batches if batch.source.shared}
        ease = (
            _WITH_LIMITS if any(each.has_limits or (each.stages and each.time) for each in sources) else 1.0
        )
        shares, entries = ease * _SHARES * math.sqrt(work), ease * _ENTRIES * work
        if self._effort.seconds is not None:
            left = (deadline - time.monotonic()) * min(2 * ease, 1.0)
            shares, entries = min(ease * _SHARES_A_SECOND * left, _MOST_SHARES), math.inf
            deadline = time.monotonic() + left
        if sum(map(len, base.netting.needs.values())) > shares or not _has_choices(self.problem):
            return
        from .mip import optimise  # Pyomo takes long to import.

        if (picks := optimise(base.netting, base.estimate, shares, entries, deadline)) is not None:
            served = {origin for origin, _, _ in picks}
            free = {top for top in self.problem.tops if top not in self.problem.history.kept}
            left_out = {
                top
                for top in free - self.problem.pinned - served
                if self.problem.dues[top].unserved_cost is not None
            }
            left_out |= base.netting.policy.left_out - served
            policy = replace(base.netting.policy, left_out=frozenset(left_out), banned=self._first.banned)
            self.draft(policy, picks=picks)


def _has_choices(problem: MaterialProblem) -> bool:
    """Whether jobs compete for stock or may share batches. If not, netting has already chosen for each."""
    sources = (source for each in problem.sources.of.values() for source in each)
    is_lotted = any(
        source.shared and (source.cost or source.stages or source.has_limits) for source in sources
    )
    return is_lotted or bool(problem.stock or problem.terms.delivery_costs)


def _courier_price(draft: Draft) -> float:
    """The usual price of a courier for lots to a customer. Orders that share a lot may pay it only once."""
    takes = (take for need in draft.netting.tops for take in need.takes if take.batch.source.shared)
    prices = [take.route.modes[0].cost for take in takes if take.route.modes]
    return statistics.fmean(prices) if prices and len(draft.netting.tops) > 1 else 0.0


def with_time_price(draft: Draft, loss: float) -> Policy:
    """Charges the `loss` to the setups on the machines that are most short of time."""
    policy, overload = draft.netting.policy, draft.estimate.overload
    batches = [batch for batch in draft.netting.batches if batch.source.shared]
    lotted = {work.machine for batch in batches for stage in batch.source.stages for work in stage}
    worst = max((overload[machine] for machine in lotted), default=0.0)
    short = frozenset(machine for machine in lotted if overload[machine] >= worst - abs(worst) / 2)
    setups = sum(batch.source.setup_time(short) for batch in batches)
    return (
        replace(policy, time_price=policy.time_price + loss / setups, bottlenecks=short) if setups else policy
    )


def unprofitable(draft: Draft) -> frozenset[str]:
    """The worse half of the optional top jobs that cost more than leaving them out would."""
    optional = (need for need in draft.netting.tops if need.unserved < UNCOVERED)
    losses = {need.id: draft.estimate.shares[need.id] - need.unserved for need in optional}
    dear = sorted((top for top, loss in losses.items() if loss > NOISE), key=lambda top: -losses[top])
    return frozenset(dear[: (len(dear) + 1) // 2])


def _repaired(netting: Netting) -> Policy:
    """A job whose component cannot be had must do without its source, and a top job without any is out."""
    policy, tops = netting.policy, netting.problem.tops
    banned = {(need.above.need.id, need.above.batch.source, None) for need in netting.failed if need.above}
    left_out = {root_of(need.id) for need in netting.failed if not need.above} & tops.keys()
    for need in netting.failed:
        above = need.above
        if above and (above.need.id, above.batch.source, None) in policy.banned:
            while above.need.above:
                above = above.need.above
            left_out.update({root_of(above.need.id)} & tops.keys())
    return replace(policy, banned=policy.banned | banned, left_out=policy.left_out | left_out)

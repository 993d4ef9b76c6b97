"""Shares a budget between the annealer and the shop methods, by what pays."""

from itertools import count

from ...problem.solution import Score
from .annealer import Annealer
from .budgets import SearchBudget
from .population import member_count
from .shop import Maker, Method, Shop
from .traits import Traits

# The shop methods are tried where at least this much of the avoidable cost is for delay.
_LEAST_DELAY_SHARE = 0.5
# With a smaller share of delay, there is much that only the annealer sees.
_NEARLY_ALL = 0.9
# Shares of the budget: a trial of one method, and what is kept back from the winners for the others.
_TRIAL, _RESERVE = 0.03, 0.2
# The annealer stays among the winners if its trial ends no further behind than this.
_CLOSE = 0.01
# With less work trials would tell nothing. With less than the second, setting a method up takes longer.
_LEAST_FOR_TRIALS, _LEAST_FOR_LINES = 1_000_000, 20_000
_LINES_SHARE = 0.6


class Portfolio:
    """The annealer holds the best plan throughout, and a method's plan counts only once it has priced it."""

    def __init__(
        self, annealer: Annealer, traits: Traits, shop: Shop, budget: SearchBudget, seed: int
    ) -> None:
        self._annealer, self._traits, self._shop, self._budget = annealer, traits, shop, budget
        self._seeds = count(seed * 1009)

    def improve(self, heat: float = 1.0) -> None:
        budget, shop = self._budget, self._shop
        if budget.work >= _LEAST_FOR_TRIALS and 0 < shop.op_count**2 <= budget.work and self._is_delayed():
            self._hold_trials(heat)
            if not any(self._annealer.score()):
                return
        elif budget.work >= _LEAST_FOR_LINES and shop.has_flow_line and self._is_delayed():
            heat = 0.0 if self._pays(shop.greedy, _LINES_SHARE) else heat
        if budget.left > _TRIAL / 10:
            budget.anneal(budget.left, heat)

    def _is_delayed(self) -> bool:
        return self._annealer.score().missed > 0 or self._annealer.delay_share() >= _LEAST_DELAY_SHARE

    def _hold_trials(self, heat: float) -> None:
        """The annealer sets out from the first plan. So do the methods, which build on each other."""
        annealer, budget, shop = self._annealer, self._budget, self._shop
        first = annealer.snapshot()
        budget.anneal(_TRIAL, heat)
        if not self._is_delayed():
            return
        annealed = annealer.snapshot()
        annealer.revert(first)
        methods: list[Maker] = [shop.greedy, shop.dispatch, shop.tabu_for_deadlines, shop.tabu]
        trials = {method: paid for method in methods if (paid := self._pays(method, _TRIAL)) is not None}
        winners = [method for method in trials if trials[method]]
        best, is_all_delay = annealer.score(), annealer.delay_share() >= _NEARLY_ALL
        has_gained = best[:3] != first.score[:3] or first.score.cost - best.cost > _CLOSE * abs(best.cost)
        # On one machine a population ends ahead of the methods, however the short trials came out.
        is_for_annealer = (
            shop.has_one_machine and not best.missed and member_count(self._traits.size, budget.work) > 1
        )
        if trials and not (is_for_annealer or annealed.score.beats(best)) and (is_all_delay or has_gained):
            # From a good start, a trial is often too short for anything to pay.
            winners = winners or list(trials)
            with_annealer = not is_all_delay or _is_close(annealed.score, best, first.score)
            self._favour(winners, [method for method in trials if method not in winners], with_annealer)
        else:
            if annealed.score.beats(best):
                annealer.revert(annealed)
            budget.anneal(budget.left - _TRIAL * len(winners), heat)
            for method in winners:
                self._pays(method, _TRIAL)

    def _favour(self, winners: list[Maker], others: list[Maker], with_annealer: bool) -> None:
        """The winners share most of the budget. Then each other method goes on for as long as it pays."""
        budget = self._budget
        if with_annealer:
            budget.anneal((budget.left - _RESERVE) / 2, 1.0)
        favourite = winners[-1]
        for number, method in enumerate(winners):
            if self._pays(method, (budget.left - _RESERVE) / (len(winners) - number)):
                favourite = method
        for method in others:
            while budget.left > 2 * _TRIAL and self._pays(method, _TRIAL):
                pass
        while self._polishing_pays():
            pass
        self._pays(favourite, budget.left)

    def _polishing_pays(self) -> bool:
        before = self._annealer.score()
        if self._budget.left > _TRIAL / 10:
            self._budget.anneal(min(_TRIAL, self._budget.left), 0.0)
        return self._annealer.score().beats(before)

    def _pays(self, maker: Maker, share: float) -> bool | None:
        """Whether a run of the method from the best plan finds a better one. None if it did not run."""

        def make() -> Method | None:
            method = maker(self._annealer, self._traits)
            if method:
                method.reseed(next(self._seeds))
            return method

        best = self._budget.run(make, share) if min(share, self._budget.left) > _TRIAL / 10 else None
        if best is None:
            return None
        return self._annealer.try_start(best.proposal(), next(self._seeds), self._budget.deadline)


def _is_close(score: Score, best: Score, first: Score) -> bool:
    """Also in what it has gained on the first plan."""
    margin = min(_CLOSE * abs(best.cost), abs(first.cost - best.cost) / 2)
    return score[:3] == best[:3] and score.cost - best.cost <= margin

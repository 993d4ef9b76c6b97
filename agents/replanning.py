"""Gives a draft a new schedule, and first new lots and sources if it nets its material."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ..entity_models.problem.solution import Score
from ..protocols.stance import Stance
from .commitments import Book
from .departments import Departments
from .local_planner import Question
from .schedule import Terms
from .terms import on_agreed_dates, regrouped, terms_of, with_new_sales_last

_FREE_NETTINGS = 2
_EFFORT_TO_KEEP_DATES, _TRIES_TO_KEEP_DATES = 10.0, 3


class Replanner:
    """Plans the draft `book`. A job is lost if the schedule lacks it although a partner depends on it."""

    def __init__(self, company: Departments, book: Book, partners: Collection[str]) -> None:
        self._company, self._orders, self._book, self._partners = company, company.orders, book, partners
        self._nettings, self._standing = 0, book.schedule
        self._values_agreed_dates = self._orders.situation.is_stated or self._orders.scenario.change_cost > 0
        self.is_opening = self.has_new_sources = False
        self.only_adds = False
        """An opening adds new work to the lots and call-offs that stand. The waves judge any change."""

    @property
    def _only_fits_in(self) -> bool:
        return self.only_adds and self._values_agreed_dates

    def ask(self, stance: Stance, news: Collection[str]) -> Question:
        """For a draft that has jobs and does not net. `take_answer` completes it."""
        terms = self._terms(stance, news)
        return self._company.planner.ask(self._book, terms, stance, is_opening=self.is_opening)

    def take_answer(self, question: Question) -> list[str]:
        """Gives the lost jobs."""
        self._book.schedule = self._company.planner.schedule(self._book, question, is_opening=self.is_opening)
        self._try_to_keep_dates(question.terms, question.stance)
        return self._after_netting(self._lost_jobs(), question.terms, question.stance)

    def replan(self, stance: Stance, news: Collection[str]) -> list[str]:
        """Gives the lost jobs."""
        terms = self._terms(stance, news)
        lost = self._net_and_schedule(terms, stance) if self._book.nets else self._schedule(terms, stance)
        return self._after_netting(lost, terms, stance)

    def _terms(self, stance: Stance, news: Collection[str]) -> Terms:
        book, company = self._book, self._company
        terms = terms_of(book, stance, self._partners, company.rng, company.market.step, news)
        if self._values_agreed_dates and (self.only_adds or stance.thorough):
            terms = on_agreed_dates(terms, book)
        if self._only_fits_in:
            terms = with_new_sales_last(terms, book)
            self._return_to_standing_schedule()
        return terms._replace(focus=terms.focus or [job for job in news if job in book.made])

    def _return_to_standing_schedule(self) -> None:
        """New work is fitted in anew. Where it first stood, its late parts would hold up the rest."""
        book = self._book
        if book.schedule is not self._standing:
            book.schedule, book.is_stale = replace(book.schedule, plan=self._standing.plan), True

    def _after_netting(self, lost: list[str], terms: Terms, stance: Stance) -> list[str]:
        """The jobs that stay lost. A draft begins to net its material if that could save them."""
        book = self._book
        if not lost or book.nets or not self._company.netting.would_help(lost):
            return lost
        book.nets = book.is_stale = True
        return self._net_and_schedule(terms, stance)

    def _schedule(self, terms: Terms, stance: Stance) -> list[str]:
        book = self._book
        book.schedule = self._company.planner.replan(book, terms, stance, is_opening=self.is_opening)
        self._try_to_keep_dates(terms, stance)
        return self._lost_jobs()

    def _try_to_keep_dates(self, terms: Terms, stance: Stance) -> None:
        """Searches harder, whatever the round's effort, before new work may move an agreed date.

        A plan that comes from the tables gets one such search even if it misses no date.
        """
        if not self._only_fits_in:
            return
        book, harder = self._book, replace(stance, effort=_EFFORT_TO_KEEP_DATES)
        for attempt in range(_TRIES_TO_KEEP_DATES):
            missed, _ = book.schedule.at_border(terms)
            if not missed and (attempt or not self._orders.situation.is_stated):
                return
            book.is_stale = False
            book.schedule = self._company.planner.replan(book, terms._replace(focus=()), harder)

    def _net_and_schedule(self, terms: Terms, stance: Stance) -> list[str]:
        """New lots under the same call-offs must prove better on the schedule. The group judges the rest."""
        book, netting = self._book, self._company.netting
        charges = netting.delivery_costs(book, stance)
        effort = self._company.planner.netting_effort(book, stance, is_opening=self.is_opening)
        partners, self._nettings = () if stance.thorough else self._partners, self._nettings + 1
        # A fresh bid always looks better than a real promise, so an opening must stop changing its mind.
        is_settled = self.only_adds or (self.is_opening and self._nettings > _FREE_NETTINGS)
        choice = netting.choose(
            book,
            terms,
            partners,
            effort,
            charges,
            may_drop=self.is_opening,
            is_settled=is_settled,
            only_adds=self.only_adds,
            afresh=self.has_new_sources,
        )
        self.has_new_sources = False
        if book.is_stale or book.is_overbooked or choice.uncovered or netting.changes_call_offs(book, choice):
            return netting.adopt(book, choice) or self._schedule(regrouped(terms, book), stance)
        if choice.material != book.material:
            before, present = book.draft(), self._score(terms, charges)
            netting.adopt(book, choice)
            new_terms = regrouped(terms, book)
            is_whole = not self._schedule(new_terms, stance) and len(book.schedule.needs) == len(
                book.purchases
            )
            if (
                is_whole
                and (new := self._score(new_terms, charges))
                and (present is None or new.beats(present))
            ):
                return []
            book.material, book.made, book.purchases = before.material, before.made, before.purchases
            book.schedule, book.problem, book.is_stale = before.schedule, before.problem, False
            self._orders.use(book.material)
        return self._schedule(terms, stance)

    def _score(self, terms: Terms, charges: Mapping[str, float]) -> Score | None:
        schedule = self._book.schedule
        score, charged = schedule.score_under(terms), self._company.netting.charged(schedule, charges)
        return score and score._replace(cost=score.cost - schedule.relief + charged)

    def _lost_jobs(self) -> list[str]:
        """The jobs that the plan leaves out although a partner counts on them, or works for them."""
        book, plan = self._book, self._book.schedule.plan
        left_out = [*plan.undelivered, *plan.unserved]
        if not left_out:
            return []
        if book.nets:
            return [job for job in left_out if job in self._orders.tops]
        if self._company.netting.would_help(left_out):
            return left_out
        shared = {*book.sales, *book.awards, *(self._orders.jobs[job].root for job in book.purchases)}
        return [job for job in left_out if job in shared]

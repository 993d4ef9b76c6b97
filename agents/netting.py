"""A company decides what covers each of its jobs, and brings its call-offs into line with that."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property
from random import Random

from ..entity_models.domain.demand import Pin
from ..entity_models.domain.jobs import Job
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.situation import Situation
from ..entity_models.domain.tolerance import fits
from ..entity_models.problem.build import order_due
from ..entity_models.problem.model import Due, Supply
from ..entity_models.problem.solution import Effort
from ..entity_models.solvers.material import MaterialChoice, MaterialTerms, choose_material, uses_material
from ..protocols.stance import Stance
from .bids import SupplierBids
from .commitments import Book
from .order_book import OrderBook
from .procurement import Buyer
from .schedule import Schedule, Terms

# A product's first charge aims at a delivery of between one and this many call-offs.
_LARGEST_DELIVERY, _CHARGE_STEP = 10.0, (1.5, 4.0)
_SAME_DATE_DIGITS = 6


class Netting:
    """Works on a draft that `nets`. Only suppliers in the meeting get new call-offs, or lose any."""

    def __init__(self, orders: OrderBook, bids: SupplierBids, buyer: Buyer, rng: Random) -> None:
        self._orders, self._bids, self._buyer, self._rng = orders, bids, buyer, rng

    def would_help(self, roots: Collection[str]) -> bool:
        """For a company without stock, lots or the like: whether these trees have a load to be split."""
        orders = self._orders
        return uses_material(
            orders.scenario, [orders.tops[root] for root in roots], Situation(events=orders.situation.events)
        )

    def choose(
        self,
        book: Book,
        terms: Terms,
        partners: Collection[str],
        effort: Effort,
        charges: Mapping[str, float],
        *,
        may_drop: bool,
        is_settled: bool,
        only_adds: bool,
        afresh: bool,
    ) -> MaterialChoice:
        """Once it `is_settled`, the call-offs for all jobs that are still wanted stay.

        With `afresh`, the book's material is not among the choices. With `only_adds`, it is the only one.
        """
        orders, bids = self._orders, self._bids
        dues = {root: self._due(root, terms, may_drop) for root in book.made if root in orders.tops}
        supplies = {job: self._resumed(job) for job in self._on_hold(book)} | terms.parts | orders.deliveries
        firm = [
            job
            for job, deal in book.purchases.items()
            if deal.partner not in partners or (is_settled and orders.jobs[job].root in book.made)
        ]
        firm += [job for job in orders.purchases if orders.is_firm(job)]

        def offer(product: str, quantity: float, site: str) -> tuple[float, float, float] | None:
            offers = [each for each in bids.expected(product, quantity, site) if each.maker in partners]
            if not offers:
                return None
            most = max(bids.most(each.maker, product) for each in offers)
            offers = [each for each in offers if fits(min(quantity, most), bids.most(each.maker, product))]
            return min(each.date for each in offers), min(each.price for each in offers), most

        known = MaterialTerms(
            dues=dues,
            supplies={job: (orders.jobs[job].quantity, supply) for job, supply in supplies.items()},
            firm=firm,
            offer=offer,
            limits={
                product: [self._buyer.left_at(name, product, with_purchases=False) for name in suppliers]
                for product, suppliers in bids.scarce.items()
            },
            may_call_off=bids.may_call_off,
            trucks=book.truck_arrivals,
            extra_stock=orders.freed_deliveries(),
            delivery_costs=charges,
            avoided=book.avoided,
            keeps_start=only_adds,
        )
        tops, situation = orders.material_scope(dues)
        start = None if afresh else book.material or None
        return choose_material(self._scenario, tops, situation, effort, known, start)

    def changes_call_offs(self, book: Book, choice: MaterialChoice) -> bool:
        before, after = self._orders.jobs, self._orders.exploded(choice.material)
        wanted = [
            job
            for job in choice.called_off
            if not self._orders.has_left(job) and job not in self._on_hold(book)
        ]
        return len(wanted) != len(book.purchases) or not all(
            job in book.purchases
            and _is_the_same(before[job], after[job])
            and after[after[job].parent or job].cover.site == book.purchases[job].place
            for job in wanted
        )

    def adopt(self, book: Book, choice: MaterialChoice) -> list[str]:
        """Returns the top jobs that it cannot cover."""
        orders, buyer, before = self._orders, self._buyer, self._orders.jobs
        tops = [root for root in book.made if root in orders.tops and root not in choice.uncovered]
        lost = [root for root in book.made if root in orders.tops and root in choice.uncovered]
        book.material = choice.material
        book.outdate()
        orders.use(choice.material)
        made, bought = orders.work_for(tops, choice.called_off)
        book.made = {job: orders.jobs[job].cover.site or book.made.get(job, "") for job in (*made, *lost)}
        for job, deal in list(book.purchases.items()):
            details = orders.jobs.get(job)
            is_kept = job in bought and details is not None and _is_the_same(before[job], details)
            if is_kept and details is not None and book.made[details.parent or ""] == deal.place:
                book.purchases[job] = deal._replace(parent=details.parent or "")
            else:
                buyer.drop(job)
        if self._bids.scarce:
            # The largest have the fewest suppliers to choose from.
            bought.sort(key=lambda job: -orders.jobs[job].quantity)
        for job in bought:
            if job not in book.purchases and not buyer.call_off(
                job, book.made[orders.jobs[job].parent or ""]
            ):
                lost.append(orders.top_for(job))
        return list(dict.fromkeys(lost))

    def delivery_costs(self, book: Book, stance: Stance) -> Mapping[str, float]:
        """The charges for this turn. The book keeps them, so the next trial starts from the last signed."""
        if stance.delivery_size is not None:
            book.delivery_costs = {
                product: charge * stance.delivery_size**2
                for product, charge in self._single_charges(book).items()
            }
        if stance.bundle:
            book.delivery_costs = self._varied_charges(book)
        return book.delivery_costs if stance.charges_deliveries else {}

    def charged(self, schedule: Schedule, charges: Mapping[str, float]) -> float:
        jobs = self._orders.jobs
        dates = {(jobs[job].product, round(need, _SAME_DATE_DIGITS)) for job, need in schedule.needs.items()}
        return math.fsum(charges.get(product, 0.0) for product, _ in dates)

    def _single_charges(self, book: Book) -> dict[str, float]:
        """For each product, the charge at which the economic order quantity is one call-off."""
        period = max(max(book.schedule.needs.values(), default=0.0) - self._orders.situation.now, 0.0)
        rates: dict[str, list[float]] = defaultdict(list)
        for job, deal in book.purchases.items():
            rates[self._orders.jobs[job].product].append(deal.early_price)
        return {product: sum(each) * period / len(each) ** 2 / 2 for product, each in rates.items()}

    def _varied_charges(self, book: Book) -> dict[str, float]:
        singles, charges, rng = self._single_charges(book), dict(book.delivery_costs), self._rng
        # A small step seldom changes a lot, and would waste the wave.
        factor = rng.uniform(*_CHARGE_STEP) ** rng.choice((-1, 1))
        for product in rng.sample(list(singles), math.ceil(rng.random() * len(singles))):
            if product in charges and rng.random() < 0.8:
                charges[product] *= factor
            else:
                charges[product] = singles[product] * _LARGEST_DELIVERY ** (2 * rng.random())
        return charges

    def _on_hold(self, book: Book) -> list[str]:
        """Call-offs that have begun, but have no date in the book."""
        return [
            job for job in self._orders.purchases if self._orders.is_firm(job) and job not in book.purchases
        ]

    def _resumed(self, job: str) -> Supply:
        place = self._orders.purchases[job].place
        date = min((source.date for source in self._bids.sources(job, place)), default=0.0)
        return Supply(job, place, date, date)

    def _due(self, root: str, terms: Terms, may_drop: bool) -> Due:
        order = self._orders.tops[root].order
        return terms.dues[root] if order is None else order_due(order, optional=may_drop)

    @cached_property
    def _scenario(self) -> Scenario:
        """A job that a partner has a pin for must keep its id, and may have to go to that partner."""
        orders = self._orders
        pins = [
            Pin.model_construct(job=job, site=None if orders.name in makers else makers[0])
            for job, makers in orders.partners.of_job.items()
        ]
        return orders.scenario.model_copy(update={"pins": (*orders.scenario.pins, *pins)})


def _is_the_same(before: Job, after: Job) -> bool:
    return (before.product, before.quantity, before.release) == (after.product, after.quantity, after.release)

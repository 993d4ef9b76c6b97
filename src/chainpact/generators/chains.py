"""Chains and networks of entities, each a plant with two stages of two machines and three products."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ..entity_models.domain.jobs import explode
from ..entity_models.domain.production import Component, Holding
from ..entity_models.domain.scenario import Scenario
from ..errors import InputError, suggestion
from .draft import Draft, require_at_least

_VARIANTS = "abc"
_TIME_AN_ORDER = 1.5
_MOST_TIERS = 4


def _tree(entities: int) -> list[tuple[int, int]]:
    """The final assembler has two suppliers, each of which heads a line."""
    return [(number, max(number - 2, 0)) for number in range(1, entities)]


def _diamond(entities: int) -> list[tuple[int, int]]:
    middle = range(1, entities - 1)
    return [*((number, 0) for number in middle), *((entities - 1, number) for number in middle)]


# Each shape has its fewest entities, and its (supplier, buyer) pairs. Entity 0 sells to the customer.
SHAPES: Mapping[str, tuple[int, Callable[[int], list[tuple[int, int]]]]] = {
    "serial": (1, lambda entities: [(number, number - 1) for number in range(1, entities)]),
    "assembly": (2, lambda entities: [(number, 0) for number in range(1, entities)]),
    "tree": (3, _tree),
    "diamond": (4, _diamond),
}


class _Chain:
    """`parts` gives, for each site and variant, the suppliers whose same variant goes into it."""

    def __init__(self, draft: Draft, parts: Mapping[str, Sequence[Sequence[str]]]) -> None:
        self.draft = draft
        self.makers = {site: [site] for site in parts}
        self._parts = parts
        self._tiers: dict[str, int] = {}
        self._rates: dict[str, float] = {}
        for site in reversed(list(parts)):
            self._add_site(site)

    def _add_site(self, site: str) -> None:
        """Goods are worth more, and so dearer to hold, with each part and each tier."""
        variants = self._parts[site]
        self._tiers[site] = 1 + max((self._tiers[part] for parts in variants for part in parts), default=0)
        self._rates[site] = round(0.1 + sum(self._rates[part] + 0.05 for part in variants[0]), 2)
        self.draft.add_site(site, self._rates[site])
        for variant, parts in zip(_VARIANTS, variants, strict=True):
            self.draft.add_process(site, f"{site}-{variant}", stages=2, machines=2)
            for part in parts:
                self.draft.components.append(
                    Component(product=f"{site}-{variant}", component=f"{part}-{variant}")
                )

    def add_rival(self, site: str, rival: str) -> None:
        self.makers[site].append(rival)
        for variant in _VARIANTS:
            self.draft.add_process(rival, f"{site}-{variant}", stages=2, machines=2)

    def add_orders(self, site: str, customer: str, count: int) -> None:
        lead = 10 * self._tiers[site]
        self.draft.add_orders(
            count,
            [f"{site}-{variant}" for variant in _VARIANTS],
            [customer],
            period=_TIME_AN_ORDER * count,
            lead=(lead - 1, lead + 8),
            early_cost=round(self._rates[site] + 0.2, 2),
        )

    def scenario(self) -> Scenario:
        """Adds the lanes, each with enough trucks for what it may carry, and the buyers' holding rates."""
        draft, jobs = self.draft, explode(self.draft.scenario())
        traffic: Counter[tuple[str, str]] = Counter()
        for job in jobs.values():
            places = (
                [job.order.customer] if job.order else self._makers_of(jobs[job.parent or job.id].product)
            )
            traffic.update((maker, place) for maker in self._makers_of(job.product) for place in places)
        traffic.update(dict.fromkeys(self._add_stores(), 0))
        period = max(order.release for order in draft.orders)
        for (origin, to), count in traffic.items():
            tours = math.ceil(count / 3) + 1
            draft.add_lane(origin, to, tours, capacity=4, period=period + 7 * self._tiers[origin])
        return draft.scenario()

    def _makers_of(self, product: str) -> list[str]:
        return self.makers[product.rpartition("-")[0]]

    def _add_stores(self) -> list[tuple[str, str]]:
        """Gives each buyer a holding rate for each part, and returns the lanes that parts travel on."""
        stores = {
            (buyer, row.component): None
            for row in self.draft.components
            for buyer in self._makers_of(row.product)
        }
        for buyer, part in stores:
            rate = round(self._rates[self._makers_of(part)[0]] + 0.05, 2)
            self.draft.holding.append(Holding(site=buyer, product=part, cost=rate))
        return [(maker, buyer) for buyer, part in stores for maker in self._makers_of(part)]


def generate_chain(shape: str, entities: int, orders: int, seed: int = 1) -> Scenario:
    """A `serial`, `assembly`, `tree` or `diamond` chain, whose entity `OEM` sells to one customer."""
    if shape not in SHAPES:
        remedy = suggestion(shape, SHAPES, f"Choose one of {', '.join(SHAPES)}.")
        raise InputError(f'shape: there is no shape "{shape}". {remedy}')
    least, links = SHAPES[shape]
    require_at_least("entities", entities, least)
    require_at_least("orders", orders, 1)
    names = ["OEM", *(f"S{number}" for number in range(1, entities))]
    suppliers: dict[str, list[str]] = {name: [] for name in names}
    for supplier, buyer in links(entities):
        suppliers[names[buyer]].append(names[supplier])
    draft = Draft(f"{shape}{entities}-{orders}", seed)
    chain = _Chain(draft, {name: [parts] * len(_VARIANTS) for name, parts in suppliers.items()})
    chain.add_orders("OEM", "Customer", orders)
    return chain.scenario()


def generate_network(entities: int, jobs: int, seed: int = 1, rivals: float = 0.0) -> Scenario:
    """A connected network of up to four tiers, each twice as wide as the one that it supplies.

    Each product has two parts. The orders come to `jobs` jobs, rounded up to whole orders and to one for
    each final assembler. `rivals` is the share of suppliers whose products a neighbour can also make.
    """
    require_at_least("entities", entities, 3)
    require_at_least("jobs", jobs, 1)
    if not 0 <= rivals <= 1:
        raise InputError(f"rivals: {rivals} is not a share. Give a number from 0 to 1.")
    draft, tiers = Draft(f"network{entities}-{jobs}", seed), _tiers(entities)
    parts: dict[str, list[list[str]]] = {}
    for tier, below in zip(tiers, [*tiers[1:], []], strict=True):
        parts |= {site: _suppliers(index, len(tier), below) for index, site in enumerate(tier)}
    chain = _Chain(draft, parts)
    for tier in tiers[1:]:
        for site, neighbour in zip(tier, [*tier[1:], tier[0]], strict=True):
            if draft.random.random() < rivals:
                chain.add_rival(site, neighbour)
    orders = max(math.ceil(jobs / (2 ** len(tiers) - 1)), len(tiers[0]))
    for index, site in enumerate(tiers[0]):
        chain.add_orders(site, f"C{index + 1}", len(range(index, orders, len(tiers[0]))))
    return chain.scenario()


def _tiers(entities: int) -> list[list[str]]:
    depth = min(_MOST_TIERS, (entities + 1).bit_length() - 1)
    ends = [round(entities * (2**tier - 1) / (2**depth - 1)) for tier in range(depth + 1)]
    return [[f"E{number + 1}" for number in range(ends[tier], ends[tier + 1])] for tier in range(depth)]


def _suppliers(index: int, buyers: int, below: Sequence[str]) -> list[list[str]]:
    """Each variant takes two of a buyer's suppliers, the last of which it shares with the next buyer."""
    if not below:
        return [[] for _ in _VARIANTS]
    first, last = index * len(below) // buyers, (index + 1) * len(below) // buyers
    pool = list(dict.fromkeys(below[number % len(below)] for number in range(first, last + 1)))
    return [
        [pool[2 * variant % len(pool)], pool[(2 * variant + 1) % len(pool)]]
        for variant in range(len(_VARIANTS))
    ]

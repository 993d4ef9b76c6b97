"""Where each product can come from, with rough times and costs."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...domain.calendars import Calendars
from ...domain.jobs import encode_name
from ...domain.production import Component, Operation
from ...domain.scenario import Scenario
from ...domain.situation import Situation

Kind = Literal["make", "outsource", "purchase", "stock", "call_off", "under_way"]
MachineKey = tuple[str, str]


class Part(NamedTuple):
    """A component, needed once the share `after` of the work is done. Its job's id ends in `suffix`."""

    product: str
    quantity: float
    after: float
    suffix: str


class Work(NamedTuple):
    """What a stage takes on one of its machines, with its setup and the hours in which that is closed."""

    machine: MachineKey
    time: float
    unit_time: float


@dataclass(slots=True, eq=False)
class Source:
    """One way to get a product at a site, in batches that start from `earliest` on.

    Several jobs may take from one batch of a `shared` source. `holding` is the site's rate.
    Stock is one batch of `max_lot`, which waits for its `lot` if that is unfinished.
    """

    kind: Kind
    product: str
    site: str
    holding: float
    earliest: float
    supplier: str | None = None
    time: float = 0.0
    unit_time: float = 0.0
    cost: float = 0.0
    unit_cost: float = 0.0
    shared: bool = False
    min_lot: float = 0.0
    max_lot: float = math.inf
    multiple: float | None = None
    stages: tuple[tuple[Work, ...], ...] = ()
    parts: tuple[Part, ...] = ()
    lot: str | None = None

    @property
    def has_limits(self) -> bool:
        return bool(self.min_lot or self.multiple or self.max_lot < math.inf)

    def duration(self, quantity: float) -> float:
        return self.time + self.unit_time * quantity

    def setup_time(self, machines: Container[MachineKey]) -> float:
        """What a batch takes on those machines whatever its quantity."""
        return sum(min(work.time for work in stage) for stage in self.stages if stage[0].machine in machines)

    def lot_for(self, quantity: float) -> float:
        """The least lot that holds the quantity, but for `max_lot`."""
        lot = max(quantity, self.min_lot)
        return round(math.ceil(lot / self.multiple - 1e-9) * self.multiple, 9) if self.multiple else lot


class Sources:
    """`typical` has a small job's quantity of each product that is needed, which picks among machines."""

    def __init__(self, scenario: Scenario, situation: Situation, typical: Mapping[str, float]) -> None:
        self._scenario, self._now, self._typical = scenario, situation.now, typical
        self._holding = {(row.site, row.product): row.cost for row in scenario.holding}
        self._calendars = Calendars(scenario)
        self._families = {row.product: row.family for row in scenario.products}
        self._lots = {(row.site, row.product): row for row in scenario.lots}
        self._components: dict[str, list[Component]] = defaultdict(list)
        for row in scenario.components:
            self._components[row.product].append(row)
        self._setups = defaultdict(list)
        for setup in scenario.setups:
            self._setups[setup.site, setup.to].append(setup)
        self.free = _free_machines(situation)
        self.of: dict[str, list[Source]] = defaultdict(list)
        sites = scenario.owners
        for source in (*self._made(), *self._bought()):
            if source.site in sites and source.lot_for(1e-6) <= source.max_lot:
                self.of[source.product].append(source)

    def holding(self, site: str, product: str) -> float:
        rate = self._holding.get((site, product))
        return self._holding.get((site, None), 0.0) if rate is None else rate

    def _made(self) -> Iterator[Source]:
        routings: dict[tuple[str, str], dict[int, list[Operation]]] = defaultdict(lambda: defaultdict(list))
        for row in self._scenario.operations:
            if row.product in self._typical:
                routings[row.site, row.product][row.stage].append(row)
        for (site, product), stages in routings.items():
            source = Source("make", product, site, self.holding(site, product), self._now)
            if lots := self._lots.get((site, product)):
                source.shared, source.min_lot, source.multiple = True, lots.min_lot, lots.multiple
                most, step = lots.max_lot or math.inf, lots.multiple
                source.max_lot = (
                    round(math.floor(most / step + 1e-9) * step, 9) if lots.max_lot and step else most
                )
            quantity, before = source.lot_for(self._typical[product]), {}
            for number, rows in sorted(stages.items()):
                before[number] = source.duration(quantity)
                self._add_stage(source, rows, quantity)
            whole = source.duration(quantity) or 1.0
            source.parts = self._parts(product, {number: time / whole for number, time in before.items()})
            source.earliest = max(
                self._now, min(self.free.get(work.machine, self._now) for work in source.stages[0])
            )
            yield source

    def _add_stage(self, source: Source, rows: list[Operation], quantity: float) -> None:
        """With the time of its quickest machine and the cost of its cheapest."""
        site, family = source.site, self._families.get(source.product) or source.product
        setups = self._setups.get((site, family), ())
        works, changeovers = [], []
        for row in rows:
            own = [setup for setup in setups if setup.machine in (None, row.machine)]
            changeovers.append(sum(setup.cost for setup in own) / (len(own) or 1))
            setup_time = sum(setup.time for setup in own) / (len(own) or 1) if source.shared else 0.0
            stretch = self._stretch(site, row.machine)
            works.append(
                Work((site, row.machine), (row.time + setup_time) * stretch, row.unit_time * stretch)
            )
        quickest = min(rows, key=lambda row: row.time + row.unit_time * quantity)
        cheapest = min(rows, key=lambda row: row.cost + row.unit_cost * quantity)
        stretch = self._stretch(site, quickest.machine)
        source.time += quickest.time * stretch
        source.unit_time += quickest.unit_time * stretch
        source.cost += cheapest.cost + (min(changeovers) if source.shared else 0.0)
        source.unit_cost += cheapest.unit_cost
        source.stages += (tuple(works),)

    def _stretch(self, site: str, machine: str | None) -> float:
        if not self._scenario.shifts:
            return 1.0
        hours = self._calendars.site(site) if machine is None else self._calendars.machine(site, machine)
        return 1 / hours.open_share

    def _parts(self, product: str, done_before: Mapping[int, float]) -> tuple[Part, ...]:
        def after(stage: int) -> float:
            return next((share for number, share in done_before.items() if number >= stage), 0.0)

        return tuple(
            Part(row.component, row.quantity, after(row.stage or 0), f"/{encode_name(row.component)}")
            for row in self._components.get(product, ())
        )

    def _bought(self) -> Iterator[Source]:
        for row in self._scenario.outsourcing:
            if row.product in self._typical:
                stretch = self._stretch(row.site, None) if row.working_time else 1.0
                yield Source(
                    kind="outsource",
                    product=row.product,
                    site=row.site,
                    holding=self.holding(row.site, row.product),
                    earliest=self._now,
                    time=row.time * stretch,
                    unit_time=row.unit_time * stretch,
                    cost=row.cost,
                    unit_cost=row.unit_cost,
                    parts=self._parts(row.product, {}),
                )
        for offer in self._scenario.purchasing:
            if offer.product in self._typical:
                yield Source(
                    kind="purchase",
                    product=offer.product,
                    site=offer.site,
                    holding=self.holding(offer.site, offer.product),
                    earliest=self._now,
                    supplier=offer.supplier,
                    time=offer.time * (self._stretch(offer.site, None) if offer.working_time else 1.0),
                    cost=offer.cost,
                    unit_cost=offer.unit_cost,
                    shared=True,
                    min_lot=offer.min_lot,
                    multiple=offer.multiple,
                )


def _free_machines(situation: Situation) -> dict[MachineKey, float]:
    """When each machine that is busy or broken down can start new work."""
    sites = {row.job: row.site for row in situation.started.jobs}
    ends = [((sites.get(row.job, ""), row.machine), row.finish) for row in situation.started.operations]
    ends += [
        ((event.site or "", event.machine or ""), event.at + (event.duration or 0.0))
        for event in situation.events
        if event.event == "breakdown" and event.at <= situation.now
    ]
    return {machine: end for machine, end in sorted(ends, key=lambda end: end[1]) if end > situation.now}

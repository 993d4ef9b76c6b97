"""The parts that generated scenarios are put together from: shops, lanes and streams of orders."""

import random
from collections.abc import Sequence

from ..entity_models.domain.demand import Order
from ..entity_models.domain.production import (
    Component,
    Holding,
    Operation,
    Outsourcing,
    Product,
    Setup,
    Site,
)
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.transport import Courier, Tour
from ..errors import InputError


def require_at_least(name: str, value: int, least: int) -> None:
    if value < least:
        raise InputError(f"{name}: {value} is too few. Ask for at least {least}.")


def _halves(value: float) -> float:
    return round(value * 2) / 2


class Draft:
    """A scenario in the making, with the random stream that fills it."""

    def __init__(self, name: str, seed: int) -> None:
        self.name = f"{name}-s{seed}"
        self.random = random.Random(seed)
        self.sites: list[Site] = []
        self.products: list[Product] = []
        self.components: list[Component] = []
        self.setups: list[Setup] = []
        self.holding: list[Holding] = []
        self.orders: list[Order] = []
        self._operations: list[Operation] = []
        self._outsourcing: list[Outsourcing] = []
        self._tours: list[Tour] = []
        self._couriers: list[Courier] = []

    def add_site(self, site: str, holding: float) -> None:
        self.sites.append(Site(site=site))
        self.holding.append(Holding(site=site, cost=holding))

    def add_process(self, site: str, product: str, stages: int, machines: int) -> None:
        """Stages of unrelated parallel machines that cost what they take, and dear outsourcing."""
        work = 0.0
        for stage in range(1, stages + 1):
            typical = self.random.uniform(1, 4)
            for number in range(1, machines + 1):
                time = max(1.0, _halves(typical * self.random.uniform(0.8, 1.3)))
                machine = f"M{stage}{number}"
                self._operations.append(
                    Operation(site=site, product=product, stage=stage, machine=machine, time=time, cost=time)
                )
                work += time / machines
        self._outsourcing.append(Outsourcing(site=site, product=product, time=1.5, cost=round(10 + 3 * work)))

    def add_lane(self, origin: str, to: str, tours: int, capacity: int, period: float) -> None:
        """Trucks that become available evenly over the period, and a courier at the price of a truck."""
        transit, cost = self.random.randint(2, 5), self.random.choice((10, 12, 14, 16))
        self._tours += [
            Tour(
                tour=f"{origin}-{to}-{number + 1}",
                origin=origin,
                to=to,
                available=_halves(number * period / tours),
                transit=transit,
                capacity=capacity,
                cost=cost,
            )
            for number in range(tours)
        ]
        self._couriers.append(
            Courier(courier=f"{origin}-{to}-3PL", origin=origin, to=to, transit=1, cost=cost)
        )

    def add_orders(
        self,
        count: int,
        products: Sequence[str],
        customers: Sequence[str],
        *,
        period: float,
        lead: tuple[int, int],
        early_cost: float,
    ) -> None:
        """Orders released at random within the period, each due some `lead` after its release."""
        for release in sorted(round(self.random.uniform(0, period)) for _ in range(count)):
            order = Order(
                order=f"O{len(self.orders) + 1}",
                product=self.random.choice(products),
                customer=self.random.choice(customers),
                release=release,
                due=release + self.random.randint(*lead),
                early_cost=early_cost,
                late_cost=self.random.choice((2, 3, 5)),
            )
            self.orders.append(order)

    def scenario(self) -> Scenario:
        return Scenario(
            name=self.name,
            sites=tuple(self.sites),
            products=tuple(self.products),
            components=tuple(self.components),
            operations=tuple(self._operations),
            outsourcing=tuple(self._outsourcing),
            setups=tuple(self.setups),
            holding=tuple(self.holding),
            tours=tuple(self._tours),
            couriers=tuple(self._couriers),
            orders=tuple(self.orders),
        )

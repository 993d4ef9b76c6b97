"""Two factories that ship overseas, drawn after sections 3.4 and 5.3.1 of Sun's thesis (2018).

The thesis does not give the inland times or the days of the sailings, so those are our own.
"""

import math
import random
from typing import NamedTuple

from ..entity_models.domain.demand import Order
from ..entity_models.domain.production import Holding, Operation, Site
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.transport import Road, Service
from ..errors import InputError, quoted
from .draft import require_at_least

_CUSTOMER = "DC"
_LINES = ("L1", "L2")
_CAPACITY = {"Inland": 1.0, "Coast": 0.8}
_INLAND_DAYS = {("Inland", "T1"): 3, ("Inland", "T2"): 2, ("Coast", "T1"): 1, ("Coast", "T2"): 2}
_MEAN_COST, _MEAN_WORK, _MEAN_VOYAGE = 17.5, 11.7, 20.0
_ORDERS_A_WAVE = 10


class _Demand(NamedTuple):
    product: str
    quantity: int
    cost: float
    days: dict[str, int]


def generate_liner(
    orders: int = 10,
    sailings: int = 20,
    seed: int = 1,
    *,
    variation: float = 0.125,
    penalty: tuple[float, float] = (0.2, 1.0),
    cost_gap: float = 0.0,
    slack: float = 12.0,
) -> Scenario:
    """Each factory has two lines and a road to each of two terminals.

    A voyage's standard deviation is `variation` times its mean. A day late costs a share of an order's
    value from the range `penalty`. The inland factory is cheaper by the share `cost_gap`. The thesis's due
    dates allow for work and voyage only; `slack` adds days for the wait for a line and the inland leg.
    """
    require_at_least("orders", orders, 1)
    require_at_least("sailings", sailings, 1)
    for name, share in (
        ("variation", variation),
        ("cost_gap", cost_gap),
        *(("penalty", end) for end in penalty),
    ):
        if not 0 <= share <= 1:
            raise InputError(f"{name}: {quoted(share)} is not a share. Give a number from 0 to 1.")
    draw = random.Random(seed)
    demands = [_demand(number, draw) for number in range(1, orders + 1)]
    prices = {"Inland": 1 - cost_gap, "Coast": 1.0}
    storage = {site: price * draw.choice((0.02, 0.03)) for site, price in prices.items()}
    return Scenario(
        name=f"liner-{orders}x{sailings}-s{seed}",
        time_unit="day",
        sites=tuple(Site(site=site, entity="Maker") for site in prices),
        operations=tuple(row for demand in demands for row in _operations(demand, prices)),
        holding=tuple(
            Holding(site=site, product=demand.product, cost=round(rate * demand.cost, 2))
            for site, rate in storage.items()
            for demand in demands
        ),
        roads=tuple(
            Road(origin=site, to=terminal, time=days, unit_cost=0.05 * _MEAN_COST * days, one_way=True)
            for (site, terminal), days in _INLAND_DAYS.items()
        ),
        orders=tuple(_order(index, demand, penalty, slack, draw) for index, demand in enumerate(demands)),
        timetable=_sailings(sailings, demands, variation, draw),
    )


def _demand(number: int, draw: random.Random) -> _Demand:
    quantity, rate = round(draw.gauss(75, 5)), draw.uniform(5, 10)
    days = {site: round(quantity / (rate * share)) for site, share in _CAPACITY.items()}
    return _Demand(f"P{number}", quantity, round(draw.uniform(15, 20), 1), days)


def _operations(demand: _Demand, prices: dict[str, float]) -> list[Operation]:
    return [
        Operation(
            site=site,
            product=demand.product,
            machine=line,
            time=demand.days[site],
            unit_cost=round(price * demand.cost, 2),
        )
        for site, price in prices.items()
        for line in _LINES
    ]


def _order(
    index: int, demand: _Demand, penalty: tuple[float, float], slack: float, draw: random.Random
) -> Order:
    """The thesis's due dates are for ten orders. Each further ten are due when the lines have had time."""
    wave = index // _ORDERS_A_WAVE * _ORDERS_A_WAVE * _MEAN_WORK / (len(_CAPACITY) * len(_LINES))
    return Order(
        order=f"O{index + 1}",
        product=demand.product,
        quantity=demand.quantity,
        customer=_CUSTOMER,
        due=round(slack + wave + (_MEAN_WORK + _MEAN_VOYAGE) * draw.gauss(1, 0.1)),
        early_cost=round(0.05 * demand.cost, 2),
        late_cost=round(draw.uniform(*penalty) * demand.cost, 2),
    )


def _sailings(
    count: int, demands: list[_Demand], variation: float, draw: random.Random
) -> tuple[Service, ...]:
    """The last one leaves late enough for every order, even if one factory makes half of them."""
    slowest = sorted((demand.days["Coast"] for demand in demands), reverse=True)
    half = slowest[: math.ceil(len(slowest) / 2)]
    last = math.ceil((sum(half) + half[0]) / len(_LINES)) + max(_INLAND_DAYS.values())
    days = [*sorted(draw.randint(min(8, last), last) for _ in range(count - 1)), last]
    return tuple(_sailing(number, day, variation, draw) for number, day in enumerate(days, start=1))


def _sailing(number: int, day: int, variation: float, draw: random.Random) -> Service:
    voyage = draw.randint(10, 30)
    return Service(
        service=f"V{number}",
        origin="T1" if draw.random() < 5 / 7 else "T2",
        to=_CUSTOMER,
        departs=day,
        arrives=day + voyage,
        unit_cost=round(300 / voyage**2, 2),
        lead_time=f"normal({voyage}, {variation * voyage:.4g})" if variation else None,
    )

"""Seeded tiny scenarios that mix the model's features, and random events for them.

`random_scenario(seed)` draws from all features; `features` narrows the choice, as in `ALL - {"fleets"}`.
Times are multiples of 0.5, so that ties and exact fits are common.
"""

import itertools
import random

from chainpact.entity_models.domain.events import Event
from chainpact.io import build_scenario

PLAIN = frozenset(
    {
        *(
            "components",
            "rivals",
            "shared_owner",
            "reentry",
            "zero_times",
            "setups",
            "downtime",
            "permutation",
        ),
        *("outsourcing", "timetable", "roads", "no_couriers", "fees", "deadlines", "quantities", "placed"),
    }
)
ALL = PLAIN | {
    *("terminals", "every", "lead_time", "unserved", "lots", "stock", "shelf_life", "makespan", "feeders"),
    *("shifts", "breaks", "time_step", "min_load", "inbound", "fleets"),
}
EVENT_KINDS = (
    *("breakdown", "slowdown", "delay", "capacity_change", "cancellation", "road_closed", "due_change"),
    "order_cancelled",
)
TABLES = (
    *(
        "sites",
        "products",
        "components",
        "operations",
        "outsourcing",
        "setups",
        "downtime",
        "holding",
        "feeders",
    ),
    *("stock", "shifts", "breaks", "tours", "timetable", "couriers", "roads", "fleets", "orders"),
)


def random_scenario(seed, features=ALL, *, orders=None, chance=0.3):
    """Each of `features` is present with the given chance. There are 1 to 4 orders, unless given."""
    return build_scenario(random_data(seed, features, orders=orders, chance=chance), warn=lambda _: None)


def random_data(seed, features=ALL, *, orders=None, chance=0.3):
    """The tables of `random_scenario`, for a test that changes them or writes them to a file."""
    return _Drawing(seed, features, chance).draw(orders)


def with_random_events(scenario, seed, count=4, kinds=EVENT_KINDS):
    events = random_events(scenario, seed, count, kinds)
    return type(scenario).model_validate(dict(scenario) | {"events": events})


def random_events(scenario, seed, count=4, kinds=EVENT_KINDS):
    """Events that name things in the scenario. Kinds with nothing to hit are left out."""
    rng = random.Random(f"events {seed}")
    targets = {kind: _targets(scenario, kind) for kind in kinds}
    possible = [kind for kind in kinds if targets[kind]]
    events = []
    for kind in rng.choices(possible, k=count) if possible else ():
        target = dict(rng.choice(targets[kind]))
        at = target.pop("since", 0) + rng.randint(0, 36) / 2
        events.append(Event(at=at, event=kind, **target, **_details(rng, kind, at)))
    return tuple(sorted(events, key=lambda event: event.at))


def _targets(scenario, kind):
    if kind in ("breakdown", "slowdown"):
        return [{"site": row.site, "machine": row.machine} for row in scenario.operations]
    if kind == "road_closed":
        return [{"origin": row.origin, "to": row.to} for row in scenario.roads]
    if kind in ("due_change", "order_cancelled"):
        return [{"order": row.order, "since": row.placed} for row in scenario.orders]
    names = [row.tour for row in scenario.tours] + [row.service for row in scenario.timetable]
    names += [row.fleet for row in scenario.fleets]
    names += [row.courier for row in scenario.couriers if kind != "capacity_change"]
    return [{"transport": name} for name in names]


def _details(rng, kind, at):
    duration = {"duration": rng.randint(1, 12) / 2}
    return {
        "slowdown": {**duration, "factor": rng.choice((1.5, 2, 3))},
        "capacity_change": {"capacity": rng.choice((0, 1, 2, 10))},
        "cancellation": {},
        "order_cancelled": {},
        "due_change": {"due": at + rng.randint(0, 24) / 2},
    }.get(kind, duration)


class _Drawing:
    def __init__(self, seed, features, chance):
        self.rng = random.Random(seed)
        chances = {"components": max(chance, 0.6), "no_couriers": chance / 3}
        self.on = {name for name in sorted(ALL) if self.rng.random() < chances.get(name, chance)} & set(
            features
        )
        self.data = {"name": f"random-{seed}", **{table: [] for table in TABLES}}
        self.makers = {}

    def draw(self, orders):
        self.draw_products()
        for site in dict.fromkeys(site for sites in self.makers.values() for site in sites):
            self.draw_site(site)
        for number in range(orders or self.rng.randint(1, 4)):
            self.draw_order(f"O{number + 1}")
        for origin, to in self.lanes():
            self.draw_lane(origin, to)
        if "inbound" in self.on:
            self.link_tours()
        if "fleets" in self.on:
            self.draw_fleet()
        if "time_step" in self.on:
            self.data["time_step"] = self.rng.choice((1, 2))
        return {key: value for key, value in self.data.items() if value != []}

    def add(self, table, **row):
        row = {"from" if key == "origin" else key: value for key, value in row.items() if value is not None}
        self.data[table].append(row)

    def maybe(self, feature, value, chance=0.6):
        return value if feature in self.on and self.rng.random() < chance else None

    def time(self, least, most):
        return self.rng.randint(int(least * 2), int(most * 2)) / 2

    def duration(self, most):
        return 0 if self.maybe("zero_times", True, 0.3) else self.time(0.5, most)

    def draw_products(self):
        self.makers = {"p": ["A"], "q": ["A", "D"] if "rivals" in self.on else ["A"]}
        if "components" in self.on:
            self.makers["x"] = ["B", "C"] if self.maybe("rivals", True) else ["B"]
            self.makers["y"] = [self.rng.choice("ABC")]
            pairs = [("p", "x"), self.rng.choice([("q", "x"), ("q", "y"), ("p", "y"), ("x", "y")])]
            if ("x", "y") in pairs:
                self.makers["y"] = ["C"]
            for product, part in pairs:
                self.add("components", product=product, component=part, quantity=self.maybe("quantities", 2))
        for product, sites in self.makers.items():
            self.draw_product(product, sites)

    def draw_product(self, product, sites):
        life = self.maybe("shelf_life", self.time(4, 8))
        counted = life and self.rng.choice(("job", "batch"))
        size = self.maybe("quantities", 0.5, 0.3)
        self.add("products", product=product, size=size, shelf_life=life, shelf_life_from=counted)
        for site in sites:
            self.draw_process(site, product)
        if self.maybe("stock", True, 0.4):
            self.add("stock", site=sites[0], product=product, quantity=self.rng.randint(1, 2))

    def draw_process(self, site, product):
        if self.maybe("outsourcing", True):
            self.add("outsourcing", site=site, product=product, time=self.duration(4), cost=self.time(3, 14))
            if self.rng.random() < 0.15:
                return
        for stage in range(1, self.rng.randint(1, 2) + 1):
            machines = ["M1", "M2"] if stage == 1 or "reentry" in self.on else ["M3"]
            for machine in self.rng.sample(machines, self.rng.randint(1, len(machines))):
                times = {"time": self.duration(3), "unit_time": self.maybe("quantities", 0.5)}
                costs = {"cost": self.time(0, 4), "unit_cost": self.maybe("quantities", 1)}
                self.add(
                    "operations", site=site, product=product, stage=stage, machine=machine, **times, **costs
                )

    def draw_site(self, site):
        owner = "AB" if "shared_owner" in self.on and site in "AB" else None
        makespan = self.maybe("makespan", 0.5)
        self.add(
            "sites",
            site=site,
            entity=owner,
            permutation=self.maybe("permutation", True),
            makespan_cost=makespan,
        )
        self.add("holding", site=site, cost=self.rng.choice((0, 0.1, 0.5, 1)))
        if "x" in self.makers and site == "A" and self.rng.random() < 0.5:
            self.add("holding", site=site, product="x", cost=self.rng.choice((0, 0.3, 2)))
        rows = [row for row in self.data["operations"] if row["site"] == site]
        machines = sorted({row["machine"] for row in rows})
        if machines:
            self.draw_setups(site, machines, sorted({row["product"] for row in rows}))
            self.draw_hours(site, machines)

    def draw_setups(self, site, machines, families):
        owners = [None, machines[0]] if "setups" in self.on else []
        if "feeders" in self.on:
            owners.append("F")
            for machine in machines[:2]:
                self.add("feeders", site=site, feeder="F", machine=machine)
        for machine, before, after in itertools.product(owners, [None, *families], families):
            if before != after and self.rng.random() < 0.5:
                time, cost = self.time(0.5, 2), self.time(0, 4)
                self.add("setups", site=site, machine=machine, origin=before, to=after, time=time, cost=cost)

    def draw_hours(self, site, machines):
        for table in ("downtime", "breaks"):
            for start in (self.time(0, 5), self.time(9, 14)):
                if self.maybe(table, True):
                    machine = self.rng.choice(machines if table == "downtime" else [None, *machines])
                    self.add(table, site=site, machine=machine, start=start, end=start + self.time(0.5, 3))
        if self.maybe("shifts", True):
            machine, days = self.rng.choice([None, *machines]), self.rng.choice(("mon-fri", "mon-sun"))
            self.add(
                "shifts",
                site=site,
                machine=machine,
                days=days,
                opens=self.time(0, 4),
                closes=self.time(12, 18),
            )

    def draw_order(self, name):
        due = self.time(3, 24)
        quantity = self.maybe("quantities", self.rng.randint(2, 3)) or self.maybe("lots", 2, 0.4)
        hard = self.maybe("deadlines", True, 0.4)
        self.add(
            "orders",
            order=name,
            product=self.rng.choice("pq"),
            quantity=quantity,
            customer=self.rng.choice(("X", "X", "X", "Y", "A")),
            due=due,
            release=self.rng.choice((0, self.time(0, 3))),
            placed=self.maybe("placed", self.time(0, due), 0.4),
            early_before=self.maybe("fees", due - 2),
            deadline=None if hard else self.maybe("deadlines", due + 3),
            early_cost=self.rng.choice((0, 0.5, 2)),
            late_cost=None if hard else self.rng.choice((1, 3, 6)),
            early_fee=self.maybe("fees", 3),
            late_fee=None if hard else self.maybe("fees", 5),
            unserved_cost=self.maybe("unserved", self.time(10, 50)),
            lot_size=quantity and self.maybe("lots", quantity - 1),
        )

    def lanes(self):
        ends = [(row["product"], [row["customer"]]) for row in self.data["orders"]]
        ends += [(row["component"], self.makers[row["product"]]) for row in self.data["components"]]
        pairs = {(site, to) for product, places in ends for site in self.makers[product] for to in places}
        return sorted(pair for pair in pairs if pair[0] != pair[1])

    def draw_lane(self, origin, to):
        lane = {"origin": origin, "to": to}
        no_courier = self.maybe("no_couriers", True)
        if not no_courier:
            times = {"transit": self.duration(2), "lead_time": self.maybe("lead_time", "uniform(1, 3)", 0.3)}
            costs = {"cost": self.time(4, 12), "unit_cost": self.maybe("quantities", 1)}
            self.add("couriers", courier=f"{origin}{to}-courier", **lane, **times, **costs)
        if by_road := self.maybe("roads", True):
            self.add("roads", **lane, time=self.time(1, 3), unit_cost=self.rng.choice((0, 0.5)))
            self.add("roads", origin=origin, to=f"{origin}{to}-junction", time=self.time(1, 2))
            self.add("roads", origin=f"{origin}{to}-junction", to=to, time=self.time(1, 2), unit_cost=0.25)
        for number in range(self.rng.randint(1 if no_courier else 0, 2)):
            self.draw_tour(f"{origin}{to}-tour{number + 1}", lane, by_road, roomy=no_courier and not number)
        if self.maybe("timetable", True):
            self.draw_service(f"{origin}{to}-train", origin, to)

    def draw_tour(self, name, lane, by_road, roomy):
        self.add(
            "tours",
            tour=name,
            **lane,
            available=self.rng.choice((0, self.time(0, 10))),
            transit=None if by_road else self.duration(3),
            capacity=None if roomy else self.rng.choice((None, 2, 3)),
            min_load=None if roomy else self.maybe("min_load", 2),
            cost=self.time(1, 9),
            time_cost=self.rng.choice((0, 1)),
            unit_cost=self.maybe("quantities", 0.5),
            lead_time=None if by_road else self.maybe("lead_time", "observed(1; 2; 3)", 0.3),
        )

    def draw_service(self, name, origin, to):
        if self.maybe("terminals", True):
            self.add("roads", origin=origin, to=f"{name} in", time=self.time(0.5, 1), unit_cost=0.5)
            self.add("roads", origin=f"{name} out", to=to, time=self.time(0.5, 1), one_way=True)
            origin, to = f"{name} in", f"{name} out"
        departs = self.time(2, 14)
        times = {"departs": departs, "arrives": departs + self.duration(3), "every": self.maybe("every", 6)}
        times |= {"loading": self.maybe("terminals", 0.5), "unloading": self.maybe("terminals", 1)}
        times |= {"lead_time": self.maybe("lead_time", "uniform(1, 4)", 0.4)}
        costs = {"capacity": self.rng.choice((None, 2, 4)), "cost": self.time(0, 4), "unit_cost": 0.5}
        self.add("timetable", service=name, origin=origin, to=to, **times, **costs)

    def link_tours(self):
        inbound = [row for row in self.data["tours"] if row["to"] == "A"]
        outbound = [row for row in self.data["tours"] if row["from"] == "A" and "capacity" in row]
        if inbound and outbound:
            outbound[0]["available"] = inbound[0]["tour"]

    def draw_fleet(self):
        spots = {"A": (0, 0), "X": (2, 0), "Y": (2, 1.5)}
        self.data["places"] = [{"place": place, "x": x, "y": y} for place, (x, y) in spots.items()]
        limits = {"vehicles": self.rng.choice((None, 1, 2)), "capacity": self.rng.choice((None, 3, 4))}
        limits |= {"trips": self.rng.randint(1, 3), "stop_time": self.rng.choice((0, 0.5))}
        self.add("fleets", fleet="Vans", site="A", cost=self.time(0, 4), distance_cost=0.5, **limits)

"""Seeded chains in which several things hold up the order A, each with the edit that removes it."""

import copy
import random

from chainpact.io import build_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario


class HinderedOrder:
    """S makes panels for the tables of F, which also take a kit. Unhindered, A is at C by 10.

    `removals` maps the kind and subject that an explanation would name to an edit of the tables.
    """

    def __init__(self, seed):
        self._rng, self.removals = random.Random(seed), {}
        self.tables = {
            "sites": [{"site": "S"}, {"site": "F"}],
            "components": [{"product": "table", "component": part} for part in ("kit", "panel")],
            "operations": [
                {"site": "S", "product": "panel", "machine": "press", "time": 3},
                {"site": "F", "product": "table", "machine": "bench", "time": 2},
            ],
            "stock": [{"site": "F", "product": "kit", "quantity": 1}],
            "holding": [{"site": site, "cost": 0.01} for site in "SF"],
            "couriers": [{"courier": "In", "from": "S", "to": "F", "transit": 2}],
            "orders": [self._order("A", "table", "C", self._rng.randint(10, 14), 1) | {"early_cost": 0.1}],
            "replan_on_event": True,
        }
        self._rng.choice([self._courier, self._train, self._truck, self._fleet])()
        others = [self._late_kit, self._downtime, self._setup, self._rivals, self._shared_lot]
        others += [self._breakdown, self._due_change, self._dock]
        for hindrance in self._rng.sample(others, self._rng.randint(1, 3)):
            hindrance()

    def result(self, without=None):
        tables = copy.deepcopy(self.tables)
        if without is not None:
            self.removals[without](tables)
        scenario = build_scenario(tables, warn=lambda _: None)
        return (run_scenario if scenario.events else plan_scenario)(
            scenario, Options("central", "search", effort=0.05)
        )

    def _order(self, name, product, customer, due, late_cost):
        return {"order": name, "product": product, "customer": customer, "due": due, "late_cost": late_cost}

    def _add(self, table, row, cause=None):
        self.tables.setdefault(table, []).append(row)
        if cause:
            self.removals[cause] = lambda tables: tables[table].remove(row)

    def _machine(self):
        return dict(zip(("site", "machine"), self._rng.choice([("S", "press"), ("F", "bench")]), strict=True))

    def _courier(self, tables=None):
        (tables or self.tables)["couriers"].append({"courier": "Out", "from": "F", "to": "C", "transit": 3})

    def _train(self):
        first, every = self._rng.randint(0, 25), self._rng.randint(6, 20)
        times = {"departs": first, "arrives": first + 3, "every": every}
        self._add("timetable", {"service": "Train", "from": "F", "to": "C", **times})
        self.removals["departure", "Train"] = lambda tables: (tables.pop("timetable"), self._courier(tables))

    def _truck(self):
        available = self._rng.randint(5, 25)
        self._add("tours", {"tour": "Truck", "from": "F", "to": "C", "transit": 3, "available": available})
        self.removals["departure", "Truck"] = lambda tables: tables["tours"][0].pop("available")

    def _fleet(self):
        self._add("roads", {"from": "F", "to": "C", "time": 3})
        self._add("fleets", {"fleet": "Van", "site": "F", "available": self._rng.randint(5, 25)})
        self.removals["departure", "Van"] = lambda tables: tables["fleets"][0].pop("available")

    def _dock(self):
        opens = self._rng.randint(12, 20)
        self._add("docks", {"place": "C", "opens": opens, "closes": opens + 3}, ("departure", "C"))

    def _late_kit(self):
        self.tables["stock"][0]["available"] = self._rng.randint(6, 25)
        self.removals["stock", "kit"] = lambda tables: tables["stock"][0].pop("available")

    def _downtime(self):
        row = self._machine() | {"start": 1, "end": self._rng.randint(8, 25)}
        self._add("downtime", row, ("machine", row["machine"]))

    def _setup(self):
        self._add("operations", {"site": "S", "product": "panel", "stage": 2, "machine": "saw", "time": 0})
        row = {"site": "S", "machine": "saw", "to": "panel", "time": self._rng.randint(5, 20)}
        self._add("setups", row, ("machine", "saw"))

    def _rivals(self):
        machine, time = self._machine(), self._rng.randint(6, 20)
        self._add("operations", machine | {"product": "other", "time": time})
        self._rival(self._order("B", "other", machine["site"], time, 100))

    def _shared_lot(self):
        self.tables["operations"][0]["cost"] = 500
        self._add("lots", {"site": "S", "product": "panel"})
        release = self._rng.randint(4, 16)
        self._rival(self._order("D", "panel", "S", release + 3, 100) | {"release": release})

    def _rival(self, order):
        self._add("orders", order)
        self.removals["rival", ""] = lambda tables: tables.update(orders=tables["orders"][:1])

    def _breakdown(self):
        row = self._machine() | {"event": "breakdown", "duration": self._rng.randint(4, 20)}
        self._add("events", row | {"at": self._rng.randint(1, 8)}, ("event", row["machine"]))

    def _due_change(self):
        order = self.tables["orders"][0]
        row = {"at": 0.5, "event": "due_change", "order": "A", "due": order["due"]}
        order["due"] += self._rng.randint(3, 15)
        self._add("events", row, ("event", "A"))

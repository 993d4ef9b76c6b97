"""A chain of two entities whose plans can be worked out by hand, and ways to coordinate it.

Upstream planning asks for the frames at 18 and 28, which takes two trucks: processing 10, vans 2, trucks 20
and holding 4 make 36. The optimum is 30: one truck, and the second bike comes 9 hours early (1.8), for 2.2
more holding.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from chainpact.entity_models.domain.plan import Plan
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.verify import Verdict, verify
from chainpact.io import build_scenario, load_scenario
from chainpact.protocols.codec import decode
from chainpact.runs.coordination.outcome import Outcome
from chainpact.runs.coordination.planning import Coordinator
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

UPSTREAM, OPTIMUM = 36, 30
QUICK = Options(solver="search", effort=0.2)


def order(name, due, **columns):
    terms = {"product": "bike", "customer": "Berlin", "early_cost": 0.2, "late_cost": 5}
    return {"order": name, "due": due, **terms, **columns}


def makes(site, product, time, cost, machine="line"):
    return {"site": site, "product": product, "machine": machine, "time": time, "cost": cost}


def tour(name, origin="Kassel", to="Dresden", **columns):
    return {"tour": name, "from": origin, "to": to, "transit": 4, "cost": 10, **columns}


def courier(name, origin, to, transit=1, cost=1, **columns):
    return {"courier": name, "from": origin, "to": to, "transit": transit, "cost": cost, **columns}


BIKES = {
    "sites": [{"site": "Kassel"}, {"site": "Dresden"}],
    "components": [{"product": "bike", "component": "frame"}],
    "operations": [makes("Kassel", "frame", 2, 3, "welder"), makes("Dresden", "bike", 1, 2)],
    "holding": [{"site": "Kassel", "cost": 0.1}, {"site": "Dresden", "cost": 2}],
    "tours": [tour("T1"), tour("T2")],
    "couriers": [courier("Van", "Dresden", "Berlin")],
    "orders": [order("O1", 20), order("O2", 30)],
}


def bikes(more=None, **changes):
    """`changes` replace tables and settings, and the rows in `more` are added."""
    data = BIKES | changes
    data |= {table: [*data.get(table, ()), *rows] for table, rows in (more or {}).items()}
    return build_scenario(data, warn=lambda _: None)


# The board is sawn from 0 to 1, the panel pressed from 2 to 6 and due at A at 14, and the table due at 16.
TABLES = {
    "replan_on_event": True,
    "sites": [{"site": "U"}, {"site": "S"}, {"site": "A"}],
    "components": [{"product": "table", "component": "panel"}, {"product": "panel", "component": "board"}],
    "operations": [makes("U", "board", 1, 0, "saw"), makes("S", "panel", 4, 0), makes("A", "table", 1, 0)],
    "tours": [{"tour": "Truck", "from": "S", "to": "A", "transit": 8, "cost": 100}],
    "couriers": [courier("T", "U", "S", cost=0), courier("V", "A", "C", cost=0)],
    "orders": [{"order": "O1", "product": "table", "customer": "C", "due": 16, "late_cost": 500}],
}


def tables_run(*events, **changes):
    scenario = build_scenario(TABLES | {"events": list(events)} | changes, warn=lambda _: None)
    return run_scenario(scenario, QUICK)


def case(name):
    return load_scenario(Path(__file__).parent.parent / "cases" / f"{name}.yaml")


@dataclass
class Held:
    outcome: Outcome
    verdict: Verdict

    @property
    def cost(self):
        return self.verdict.cost["total"]

    @property
    def jobs(self):
        return {row.job: row for row in self.outcome.plan.jobs}

    @property
    def dates(self):
        return {row.job: row.date for row in self.outcome.agreements}

    def messages(self, kind):
        return [decode(letter.payload)[1] for letter in self.outcome.transcript if letter.kind == kind]


def hold(scenario, situation=None, *, complete=True, **options):
    """One verified round."""
    situation = situation or Situation()
    outcome = Coordinator().hold_round(scenario, replace(QUICK, **options), situation)
    roots = None if complete else ()
    verdict = verify(
        scenario, outcome.plan, events=situation.events, agreements=outcome.agreements, roots=roots
    )
    assert verdict.violations == ()
    return Held(outcome, verdict)


def later(held, now=1.0, events=(), standing=None):
    """The situation of a round that follows, before any work has begun."""
    return Situation(
        now, Plan(), standing or held.outcome.plan, tuple(events), held.outcome.agreements, since=0.0
    )


def parties_of(mediator):
    """The side of each agent that speaks in this round."""
    return {name: agent._party for name, agent in mediator._channel.recipients.items()}


def books_in_force(mediator):
    return {name: party._state(mediator._in_force[name]) for name, party in parties_of(mediator).items()}

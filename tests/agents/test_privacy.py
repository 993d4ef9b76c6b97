import gc
import types
from dataclasses import replace

import msgpack
import pytest
from agent_process import AgentProcess
from forking import quick_context
from small_chains import case, hold, parties_of

import chainpact
from chainpact.agents.entity import EntityAgent
from chainpact.entity_models.domain.company import CompanyScenario
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.production import Holding, Operation
from chainpact.entity_models.domain.scenario import Scenario, Settings
from chainpact.entity_models.problem.model import Plant
from chainpact.protocols.codec import decode
from chainpact.runs.coordination import chain, partition
from chainpact.runs.coordination.partition import Partition

DIGITS = 0.000123456
PRIVATE = "secret"


def planted(plain):
    """Each private name starts with "secret", and each private number has digits of its own."""
    final = {row.product for row in plain.orders}
    customers = {row.customer for row in plain.orders}

    def hidden(row, *names, costs=()):
        values = {name: f"{PRIVATE}-{getattr(row, name)}" for name in names}
        values |= {name: getattr(row, name) + DIGITS for name in costs}
        if getattr(row, "product", None) in final:
            values["product"] = f"{PRIVATE}-{row.product}"
        if getattr(row, "to", None) in customers:
            values["to"] = f"{PRIVATE}-{row.to}"
        if "machine" in names:
            values["machine"] = f"{PRIVATE}-{row.site}-{row.machine}"
        return row.model_copy(update=values)

    tables = {
        "operations": [hidden(row, "machine", costs=["cost"]) for row in plain.operations],
        "outsourcing": [hidden(row, costs=["cost"]) for row in plain.outsourcing],
        "tours": [hidden(row, "tour", costs=["cost"]) for row in plain.tours],
        "couriers": [hidden(row, "courier", costs=["cost"]) for row in plain.couriers],
        "orders": [
            hidden(row, "order", "customer", costs=["late_cost", "early_cost"]) for row in plain.orders
        ],
        **{
            name: [hidden(row) for row in getattr(plain, name)]
            for name in ("components", "holding", "products")
        },
    }
    return chainpact.build_scenario(dict(plain) | tables, warn=lambda _: None)


@pytest.fixture(scope="module")
def scenario():
    """Its run has breakdowns at all suppliers, a changed due date and a cancelled order."""
    plain = planted(case("diamond4-03-s4"))
    first, second, _ = plain.orders
    suppliers = {row.site for row in plain.operations} - {
        row.site for row in plain.operations if row.product == first.product
    }
    machines = dict.fromkeys((row.site, row.machine) for row in plain.operations if row.site in suppliers)
    events = [
        {"at": 2, "event": "breakdown", "site": site, "machine": name, "duration": 30}
        for site, name in machines
    ]
    events.append({"at": 5, "event": "due_change", "order": first.order, "due": first.due + 3 + DIGITS})
    events.append({"at": 7, "event": "order_cancelled", "order": second.order})
    return chainpact.build_scenario(dict(plain) | {"events": events, "horizon": 40}, warn=lambda _: None)


@pytest.fixture(scope="module")
def result(scenario):
    return chainpact.run(scenario, chainpact.Options(solver="search", effort=0.1))


def leaves(value):
    return [leaf for item in value for leaf in leaves(item)] if isinstance(value, list) else [value]


def test_no_message_has_a_private_name_or_a_cost_of_a_table(scenario, result):
    tables = scenario.operations, scenario.tours, scenario.couriers, scenario.outsourcing
    costs = [row.cost for rows in tables for row in rows]
    costs += [cost for row in scenario.orders for cost in (row.late_cost, row.early_cost)]
    secrets = [PRIVATE.encode(), *map(msgpack.packb, costs)]
    assert {"enquiry", "notice", "advice", "renewal", "request"} <= {each.kind for each in result.transcript}
    # An offer is a change in cost, which may happen to be one row's cost.
    letters = [letter for letter in result.transcript if letter.kind != "offer"]
    assert [secret for letter in letters for secret in secrets if secret in letter.payload] == []


def test_the_only_names_in_messages_are_those_of_the_lane(scenario, result):
    cut = Partition(scenario, explode(scenario))
    for letter in result.transcript:
        body = leaves(msgpack.unpackb(letter.payload)[-1])
        words = {word for word in body if isinstance(word, str)}
        if "mediator" in (letter.sender, letter.recipient):
            assert not words & {row.product for row in scenario.operations}
        else:
            rows = (*cut.scenarios[letter.sender].partners, *cut.scenarios[letter.recipient].partners)
            parts = {row.product for row in rows if row.partner in (letter.sender, letter.recipient)}
            assert words <= {*parts, letter.sender, letter.recipient}


def test_an_offer_is_eight_numbers(result):
    offers = [msgpack.unpackb(each.payload)[-1] for each in result.transcript if each.kind == "offer"]
    assert {tuple(type(value) in (int, float) for value in offer) for offer in offers} == {(True,) * 8}


def test_a_reference_is_used_on_one_lane_only():
    held = hold(chainpact.generate("network", 30, entities=8, rivals=1.0), effort=0.05)
    lanes = {}
    for message in held.messages("request"):
        for call in message.body.calls:
            lanes.setdefault(call.call_off.reference, set()).add((message.sender, message.recipient))
    assert len(lanes) > len(held.outcome.agreements)
    assert {len(each) for each in lanes.values()} == {1}


def test_the_result_does_not_depend_on_the_references(scenario, result, monkeypatch):
    monkeypatch.setattr(Partition, "key", lambda self, party: f"another key of {party}")
    other = chainpact.run(scenario, chainpact.Options(solver="search", effort=0.1))
    assert (other.plan.jobs, other.agreements) == (result.plan.jobs, result.agreements)
    assert other.plan.operations == result.plan.operations
    assert other.transcript != result.transcript


def test_every_table_is_public_or_has_an_owner():
    dealt = {
        "tours",
        "couriers",
        "timetable",
        "products",
        "components",
        "orders",
        "pins",
        "contracts",
        "bluffs",
    }
    shown_by_the_floor = {"progress", "events", "perturbations"}
    known = {*partition._PUBLIC, *partition._BY_SITE, *dealt, *shown_by_the_floor, *Settings.model_fields}
    kept_as_commitments = {"agreements", "schedule", "trips"}
    assert Scenario.model_fields.keys() - known - kept_as_commitments <= {"columns", "partners"}


def reachable(root):
    """Every object that following attributes and containers leads to."""
    found, unvisited = {id(root): root}, [root]
    while unvisited:
        for other in gc.get_referents(unvisited.pop()):
            is_code = isinstance(
                other, type | types.ModuleType | types.FunctionType | types.BuiltinFunctionType
            )
            if id(other) not in found and not is_code and not type(other).__module__.startswith("numba"):
                found[id(other)] = other
                unvisited.append(other)
    return list(found.values())


def test_a_company_has_no_way_to_another_or_to_its_data(scenario):
    seen = {}

    def spy(table):
        seen.update({name: reachable(party) for name, party in parties_of(table).items()})
        yield

    hold(scenario, complete=False, protocol=spy)
    holder = Partition(scenario, explode(scenario)).holders[scenario.orders[0].order]
    assert len(seen) == 4
    for name, objects in seen.items():
        assert [each for each in objects if isinstance(each, EntityAgent)] == []
        assert {each.site for each in objects if isinstance(each, Operation | Holding)} == {name}
        assert {each.name for each in objects if isinstance(each, Plant)} == {name}
        texts = {each for each in objects if isinstance(each, str) and each.startswith(PRIVATE)}
        assert {row.site for row in scenario.operations if row.machine in texts} == {name}
        of_orders = {text for row in scenario.orders for text in (row.order, row.product, row.customer)}
        assert texts.isdisjoint(of_orders) == (name != holder)


def test_agents_in_processes_of_their_own_reach_the_same_result(scenario, result, monkeypatch):
    context, processes = quick_context(), []

    def in_own_process(model, own):
        assert isinstance(own, CompanyScenario)
        processes.append(AgentProcess(model, own, context))
        return processes[-1]

    monkeypatch.setitem(chain._AGENTS, "entity", in_own_process)
    try:
        apart = chainpact.run(scenario, chainpact.Options(solver="search", effort=0.1))
    finally:
        for process in processes:
            process.close()
    assert len({process.pid for process in processes}) == 4
    assert comparable(apart) == comparable(result)


def comparable(result):
    rounds = [replace(each, seconds=0) for each in result.rounds]
    return replace(
        result, seconds=0, rounds=rounds, transcript=[decode(each.payload) for each in result.transcript]
    )

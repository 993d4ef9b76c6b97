import gc
import types

import msgpack
import pytest
from small_chains import case, hold

from chainpact.agents.entity import EntityAgent
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.production import Holding, Operation
from chainpact.entity_models.problem.model import Plant

SECRET = 0.000123456


@pytest.fixture(scope="module")
def scenario():
    """Each machine has a name and each cost table has digits that cannot occur by chance."""
    plain = case("diamond4-03-s4")
    operations = tuple(
        row.model_copy(update={"machine": f"secret-{row.site}-{row.machine}", "cost": row.cost + SECRET})
        for row in plain.operations
    )
    marked = {
        name: tuple(row.model_copy(update={"cost": row.cost + SECRET}) for row in getattr(plain, name))
        for name in ("tours", "couriers", "outsourcing")
    }
    orders = tuple(row.model_copy(update={"late_cost": row.late_cost + SECRET}) for row in plain.orders)
    return plain.model_copy(update={"operations": operations, "orders": orders, **marked})


@pytest.fixture(scope="module")
def held(scenario):
    return hold(scenario, effort=0.1)


def leaves(value):
    return [leaf for item in value for leaf in leaves(item)] if isinstance(value, list) else [value]


def test_no_message_has_a_machine_a_vehicle_or_a_cost_of_a_table(scenario, held):
    secrets = [b"secret", *(row.tour.encode() for row in scenario.tours), b"3PL"]
    costs = [row.cost for rows in (scenario.operations, scenario.tours, scenario.outsourcing) for row in rows]
    secrets += [msgpack.packb(cost) for cost in (*costs, *(row.late_cost for row in scenario.orders))]
    letters = [letter for letter in held.outcome.transcript if letter.kind != "offer"]
    assert {letter.kind for letter in letters} == {"quote", "request", "promise", "commit"}
    assert [secret for letter in letters for secret in secrets if secret in letter.payload] == []


def test_an_offer_is_six_numbers(held):
    offers = [msgpack.unpackb(each.payload)[-1] for each in held.outcome.transcript if each.kind == "offer"]
    assert {tuple(type(value) in (int, float) for value in offer) for offer in offers} == {(True,) * 6}


def test_a_message_names_only_the_jobs_of_its_own_lane(scenario, held):
    jobs, named = explode(scenario), set()
    lanes = {row.job: {row.supplier, row.buyer} for row in held.outcome.agreements}
    for letter in held.outcome.transcript:
        for job in jobs.keys() & set(leaves(msgpack.unpackb(letter.payload))):
            assert lanes[job] == {letter.sender, letter.recipient}
            named.add(job)
    assert named == lanes.keys()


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


def test_an_agent_has_no_way_to_another_agent_or_its_data(scenario):
    agents = []

    def spy(table):
        agents.extend(table._parties.values())
        yield

    hold(scenario, protocol=spy)
    assert len(agents) == 4
    for agent in agents:
        objects = reachable(agent)
        assert [each for each in objects if isinstance(each, EntityAgent)] == [agent]
        assert {each.site for each in objects if isinstance(each, Operation | Holding)} == {agent.name}
        assert {each.name for each in objects if isinstance(each, Plant)} == {agent.name}
        texts = [each for each in objects if isinstance(each, str) and each.startswith("secret")]
        assert {text.split("-")[1] for text in texts} == {agent.name}

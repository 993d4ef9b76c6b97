import networkx as nx
import pytest

from chainpact.entity_models.domain.jobs import explode
from chainpact.errors import InputError
from chainpact.generators import (
    generate_chain,
    generate_changeover_plant,
    generate_network,
    generate_plant,
    repeat,
)
from chainpact.io import build_scenario, scenario_to_data

GENERATORS = {
    "plant": lambda seed: generate_plant(12, seed),
    "changeover": lambda seed: generate_changeover_plant(12, seed),
    "chain": lambda seed: generate_chain("diamond", 5, 6, seed),
    "network": lambda seed: generate_network(17, 60, seed, rivals=0.5),
    "repeat": lambda seed: repeat(generate_plant(4, seed), 3),
}


def lanes(scenario):
    return {(row.origin, row.to) for row in scenario.couriers}


@pytest.mark.parametrize("generate", GENERATORS.values(), ids=GENERATORS)
def test_a_seed_gives_one_scenario_that_passes_the_input_checks(generate):
    assert build_scenario(scenario_to_data(generate(1))) == generate(1)
    assert generate(1).orders != generate(2).orders


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("serial", {("S3", "S2"), ("S2", "S1"), ("S1", "OEM")}),
        ("assembly", {("S3", "OEM"), ("S2", "OEM"), ("S1", "OEM")}),
        ("tree", {("S3", "S1"), ("S2", "OEM"), ("S1", "OEM")}),
        ("diamond", {("S3", "S1"), ("S3", "S2"), ("S2", "OEM"), ("S1", "OEM")}),
    ],
)
def test_chains_have_their_shape(shape, expected):
    assert lanes(generate_chain(shape, 4, 3)) == expected | {("OEM", "Customer")}


def test_a_network_is_connected_and_has_the_size_asked_for():
    scenario = generate_network(60, 600)
    assert (len(scenario.sites), len(explode(scenario))) == (60, 600)
    assert nx.is_connected(nx.Graph(list(lanes(scenario))))


def test_with_rivals_every_part_has_two_makers():
    scenario = generate_network(7, 20, rivals=1)
    for part in {row.component for row in scenario.components}:
        assert len({row.site for row in scenario.operations if row.product == part}) == 2


def test_each_copy_lies_past_the_one_before():
    once = generate_plant(5)
    twice = repeat(once, 2)
    copies = {order.order: order for order in twice.orders if order not in once.orders}
    shift = max(order.due for order in once.orders)
    for order in once.orders:
        copy = copies[f"{order.order}~2"]
        assert (copy.release, copy.due) == (order.release + shift, order.due + shift)
    assert sorted(tour.available for tour in twice.tours) == sorted(
        tour.available + offset for tour in once.tours for offset in (0, shift)
    )


@pytest.mark.parametrize(
    ("generate", "message"),
    [
        (lambda: generate_plant(0), "orders: 0 is too few"),
        (lambda: generate_chain("diamond", 3, 1), "at least 4"),
        (lambda: generate_chain("seriel", 3, 1), 'Did you mean "serial"'),
        (lambda: generate_network(9, 9, rivals=2), "from 0 to 1"),
    ],
)
def test_impossible_sizes_are_input_errors(generate, message):
    with pytest.raises(InputError, match=message):
        generate()

import gc
import inspect
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest
from small_chains import bikes, courier, makes, order

import chainpact

BREAKDOWN = {"at": 1, "event": "breakdown", "site": "Kassel", "machine": "welder", "duration": 19}
# Mesa reports what it will drop by these.
pytestmark = pytest.mark.filterwarnings("error::FutureWarning")


def to_the_end(model):
    while model.running:
        model.step()
    return model


def batch(scenario, model=chainpact.ChainModel, seed=None, mode="negotiated", **settings):
    parameters = {"scenario": [scenario], "mode": mode, "effort": 0.05} | ({"seed": seed} if seed else {})
    return pd.DataFrame(mesa.batch_run(model, parameters, display_progress=False, **settings))


def costs_of(result):
    return {row.entity: row.cost for row in result.entities}


@pytest.mark.parametrize("mode", ["negotiated", "upstream", "central"])
def test_the_steps_of_the_model_are_the_rounds_of_a_run(mode):
    scenario = bikes(events=[BREAKDOWN], replan_every=4)
    model = chainpact.ChainModel(scenario, seed=3, mode=mode, effort=0.2)
    agents = list(model.agents)
    result = to_the_end(model).result()
    expected = chainpact.run(scenario, chainpact.Options(mode=mode, seed=3, effort=0.2))
    assert isinstance(model, mesa.Model)
    assert (result.plan, model.steps) == (expected.plan, len(expected.rounds))
    assert list(model.agents) == agents
    costs = model.datacollector.get_agent_vars_dataframe()
    assert list(costs.groupby("Step")["cost"].sum()) == pytest.approx([each.cost for each in expected.rounds])
    last = costs.xs(model.steps, level="Step")
    assert dict(zip(last["name"], last["cost"], strict=True)) == costs_of(result)


def test_an_agents_neighbours_in_the_space_are_its_partners():
    model = chainpact.ChainModel("three-tier")
    neighbours = {
        agent.name: {other.name for other in agent.cell.neighborhood.agents} for agent in model.agents
    }
    assert neighbours == {
        "Tube Mill": {"Frame Shop"},
        "Frame Shop": {"Tube Mill", "Bike Maker"},
        "Bike Maker": {"Frame Shop"},
    }


def test_an_injected_order_revives_a_run_and_brings_its_customer():
    rival = {
        "sites": [{"site": "Gera"}],
        "operations": [makes("Gera", "bike", 1, 1)],
        "couriers": [
            courier("In", "Kassel", "Gera"),
            *(courier(f"To {p}", "Gera", p) for p in ("Berlin", "Ulm")),
        ],
    }
    model = to_the_end(chainpact.ChainModel(bikes(rival, replan_every=10), effort=0.05))
    model.inject(order("O3", 90, customer="Ulm"))
    assert model.running
    assert "O3" in {row.job for row in model.result().plan.jobs}
    assert [agent.name for agent in model.agents][-2:] == ["customer Berlin", "customer Ulm"]
    assert len({agent.unique_id for agent in model.agents}) == 5
    # Mesa's drawing takes a cell's coordinate for its place in the list of nodes.
    names = [name for _, name in model.grid.G.nodes(data="name")]
    assert [names[agent.cell.coordinate] for agent in model.agents] == [agent.name for agent in model.agents]
    assert list(model.grid.G) == [0, 1, 2, 3, 4]


def test_batch_run_gives_each_agents_cost():
    parameters = {"scenario": [bikes(replan_every=10)], "mode": ["upstream", "central"], "effort": 0.2}
    rows = mesa.batch_run(chainpact.ChainModel, parameters, display_progress=False)
    totals = {mode: sum(row["cost"] for row in rows if row["mode"] == mode) for mode in parameters["mode"]}
    assert totals == pytest.approx({"upstream": 36, "central": 30})


@pytest.mark.parametrize("mode", ["negotiated", "central"])
@pytest.mark.parametrize(
    ("scenario", "rounds"),
    [
        pytest.param(bikes(replan_every=100), 1, id="one round"),
        pytest.param(bikes(replan_every=100, replan_on_event=True, events=[BREAKDOWN]), 2, id="late news"),
        pytest.param(bikes(replan_every=100, events=[BREAKDOWN]), 1, id="news after the last round"),
        pytest.param(
            bikes(replan_every=100, sites=[{"site": s, "entity": "Bikes"} for s in ("Kassel", "Dresden")]),
            1,
            id="one company",
        ),
    ],
)
def test_batch_run_gives_the_final_costs(scenario, rounds, mode):
    rows = batch(scenario, mode=mode)
    result = chainpact.run(scenario, chainpact.Options(mode=mode, effort=0.05))
    assert dict(zip(rows["name"], rows["cost"], strict=True)) == costs_of(result)
    assert set(rows["round"]) == {rounds}


def test_batch_run_gives_each_round_its_own_costs():
    scenario = bikes(events=[BREAKDOWN], replan_every=10)
    by_round = batch(scenario, data_collection_period=1).groupby("round")
    expected = [each.cost for each in chainpact.run(scenario, chainpact.Options(effort=0.05)).rounds]
    assert expected[0] != expected[1]
    assert list(by_round["cost"].sum()) == pytest.approx(expected)
    assert list(by_round["total_cost"].first()) == pytest.approx(expected)


def test_batch_run_passes_seeds_in_each_of_its_ways():
    scenario = bikes(replan_every=100)
    assert set(batch(scenario)["seed"]) == {0}
    assert set(batch(scenario, seed=[1, 2])["seed"]) == {1, 2}
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        assert set(batch(scenario, rng=[3, 4])["seed"]) == {3, 4}


@pytest.mark.parametrize("name", ["seed", "rng"])
def test_a_seed_may_come_from_numpy(name):
    model = chainpact.ChainModel(bikes(replan_every=100), effort=0.05, **{name: np.int64(2**62)})
    assert model.result().seed == 2**62


def test_a_generator_gives_a_seed_that_can_be_repeated():
    seeds = [chainpact.ChainModel(bikes(), rng=np.random.default_rng(each)).seed for each in (1, 1, 2)]
    assert seeds[0] == seeds[1] != seeds[2]


def test_two_seeds_are_refused():
    with pytest.raises(ValueError, match="seed is 1 and rng is 2"):
        chainpact.ChainModel(bikes(), seed=1, rng=2)


@pytest.mark.parametrize("at_the_start", [False, True])
def test_a_users_collector_takes_the_place_of_the_models(at_the_start):
    model = chainpact.ChainModel(bikes(replan_every=20), mode="upstream", effort=0.05)
    model.datacollector = mesa.DataCollector(agent_reporters={"role": "role", "paid": lambda a: a.cost})
    if at_the_start:
        model.datacollector.collect(model)
    rows = to_the_end(model).datacollector.get_agent_vars_dataframe()
    expected = {1: 36, 2: 36} | ({0: 0} if at_the_start else {})
    assert dict(rows.groupby("Step")["paid"].sum()) == pytest.approx(expected)
    assert set(rows["role"]) == {"entity"}


def test_a_step_after_the_end_collects_nothing():
    model = to_the_end(chainpact.ChainModel(bikes(replan_every=100), effort=0.05))
    model.step()
    assert list(model.datacollector.get_model_vars_dataframe()["round"]) == [1]


def test_mesa_keeps_no_model_alive():
    model = weakref.ref(to_the_end(chainpact.ChainModel(bikes(replan_every=100), effort=0.05)))
    gc.collect()
    assert model() is None


def test_building_the_space_leaves_numpys_global_stream_alone():
    """A layout by springs would draw from it."""
    np.random.seed(1)
    chainpact.ChainModel(bikes())
    assert np.random.random() == np.random.RandomState(1).random()

import mesa
import pytest
from small_chains import bikes, courier, makes, order

import chainpact

BREAKDOWN = {"at": 1, "event": "breakdown", "site": "Kassel", "machine": "welder", "duration": 19}


def to_the_end(model):
    while model.running:
        model.step()
    return model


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
    assert dict(zip(last["name"], last["cost"], strict=True)) == {
        row.entity: row.cost for row in result.entities
    }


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


def test_batch_run_gives_each_agents_cost():
    parameters = {"scenario": [bikes(replan_every=10)], "mode": ["upstream", "central"], "effort": 0.2}
    rows = mesa.batch_run(chainpact.ChainModel, parameters, display_progress=False)
    totals = {mode: sum(row["cost"] for row in rows if row["mode"] == mode) for mode in parameters["mode"]}
    assert totals == pytest.approx({"upstream": 36, "central": 30})

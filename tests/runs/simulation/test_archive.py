import pytest
from rolling_cases import CHAIN, run_of

from chainpact.runs.simulation import archive, simulation


def long_run(orders):
    rows = (
        f"{{order: O{n}, product: bike, customer: X, placed: {5 * n}, due: {5 * n + 8}, late_cost: 10}}"
        for n in range(orders)
    )
    tours = (
        f"{{tour: T{n}, from: S, to: B, transit: 3, cost: 4, available: {5 * n}}}" for n in range(orders)
    )
    scenario = f"""
    replan_every: 5
    orders: [{", ".join(rows)}]
    tours: [{", ".join(tours)}]
    setups: [{{site: S, to: part, time: 1, cost: 6}}]
    stock: [{{site: S, product: part, quantity: 2}}]
    events:
      - {{at: 16, event: breakdown, site: S, machine: M, duration: 2}}
      - {{at: 100, event: order_cancelled, order: O1}}
      - {{at: 100, event: delay, transport: T2, duration: 1}}
    """
    return run_of(CHAIN, scenario)


def test_a_round_s_work_does_not_grow_with_the_run(monkeypatch):
    sizes, coordinate = [], simulation.Coordinator.hold_round

    def spy(self, scenario, options, situation, on_progress):
        sizes.append((len(scenario.orders), len(situation.started.jobs)))
        return coordinate(self, scenario, options, situation, on_progress)

    monkeypatch.setattr(simulation.Coordinator, "hold_round", spy)
    result = long_run(40)
    assert len(result.plan.jobs) == 80
    assert max(orders for orders, _ in sizes) < 14 and max(jobs for _, jobs in sizes) < 28
    assert max(len(each.plan.jobs) for each in result.rounds) <= 6


def test_putting_orders_away_changes_no_cost(monkeypatch):
    trimmed = long_run(22)
    monkeypatch.setattr(archive, "FEWEST_PUT_AWAY", 1000)
    whole = long_run(22)
    assert trimmed.cost == whole.cost
    assert [each.cost for each in trimmed.rounds] == pytest.approx([each.cost for each in whole.rounds])
    assert len(trimmed.notes) == len(whole.notes) == 2

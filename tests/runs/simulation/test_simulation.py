from dataclasses import replace

import pytest
from rolling_cases import CHAIN, ONE_JOB, QUICK, SECOND_JOB, job_of, run_of, spans_of, untimed
from tables import scenario_of

from chainpact.entity_models.domain.demand import Order
from chainpact.entity_models.domain.events import Event
from chainpact.errors import InputError
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.simulation import Simulation, run_scenario, simulation
from chainpact.runs.simulation.clock import round_length

MODES = ["central", "upstream", "negotiated"]
BREAKDOWN = "events: [{at: 1, event: breakdown, site: S, machine: M, duration: 3}]"
STREAM = """
orders:
  - {order: O1, product: p, customer: X, due: 6, early_cost: 1, late_cost: 10}
  - {order: O2, product: p, customer: X, due: 20, placed: 7, early_cost: 1, late_cost: 10}
  - {order: O3, product: p, customer: X, due: 40, early_cost: 1, late_cost: 10}
"""


@pytest.mark.parametrize("mode", MODES)
def test_an_undisturbed_run_carries_out_exactly_the_plan(mode):
    scenario, options = load_scenario("two-plants"), replace(QUICK, mode=mode)
    planned, run = plan_scenario(scenario, options), run_scenario(scenario, options)
    assert (set(run.plan.jobs), run.cost, run.entities) == (
        set(planned.plan.jobs),
        planned.cost,
        planned.entities,
    )
    assert [each.replanned for each in run.rounds] == [True] + [False] * (len(run.rounds) - 1)


@pytest.mark.parametrize("mode", MODES)
def test_a_job_and_a_truck_under_way_are_neither_restarted_nor_paid_twice(mode):
    scenario = """
    replan_every: 1
    operations:
      - {site: S, product: part, machine: M, time: 2, cost: 3}
      - {site: B, product: bike, machine: M, time: 1, cost: 2}
      - {site: B, product: cart, machine: N, time: 6, cost: 20}
    orders:
      - {order: O1, product: bike, customer: X, due: 7, early_cost: 1, late_cost: 10}
      - {order: O2, product: cart, customer: X, due: 7, early_cost: 1, late_cost: 10}
    events: [{at: 3, event: breakdown, site: S, machine: M, duration: 1}]
    """
    result = run_of(CHAIN, scenario, mode=mode)
    assert [each.at for each in result.rounds if each.replanned] == [0, 3]
    assert spans_of(result) == {"O1/part": (0, 2), "O2": (0, 6), "O1": (5, 6)}
    assert {result.cost["total"], *(each.cost for each in result.rounds)} == {31}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("every", [3, 10, 1000])
def test_every_order_is_delivered_once_whatever_the_length_of_a_round(every, mode):
    result = run_of(ONE_JOB, STREAM, f"replan_every: {every}\nhorizon: 10", mode=mode)
    assert sorted(row.job for row in result.plan.jobs if row.arrives) == ["O1", "O2", "O3"]
    assert result.cost["processing"] == 9
    assert [row.job for row in result.rounds[0].plan.jobs] == ["O1"]


@pytest.mark.parametrize("mode", MODES)
def test_frozen_work_keeps_its_machine_and_free_work_moves(mode):
    spare = """
    replan_every: 2
    operations:
      - {site: A, product: p, machine: M, time: 4, cost: 3}
      - {site: A, product: p, machine: N, time: 4, cost: 4}
    events: [{at: 1, event: breakdown, site: A, machine: M, duration: 3}]
    """
    free, frozen = (run_of(ONE_JOB, SECOND_JOB, spare, f"frozen: {time}", mode=mode) for time in (0, 1e6))
    assert [row.machine for row in free.plan.operations] == ["M", "N"]
    assert spans_of(frozen) == {"O1": (0, 7), "O2": (7, 11)}


@pytest.mark.parametrize("mode", MODES)
def test_no_orders_and_an_idle_site_give_a_prompt_result(mode):
    assert [each.at for each in run_of(ONE_JOB, "orders: []", mode=mode).rounds] == [0]
    result = run_of(ONE_JOB, "sites: [{site: A}, {site: Idle}]", mode=mode)
    assert {each.entity: each.cost for each in result.entities} == {"A": 8, "Idle": 0}


def test_times_of_zero_count_as_zero():
    instant = """
    replan_every: 1
    operations: [{site: A, product: p, machine: M, time: 0}]
    couriers: [{courier: Van, from: A, to: X, transit: 0}]
    events: [{at: 6, event: breakdown, site: A, machine: M, duration: 2}]
    holding: [{site: A, cost: 1}]
    """
    assert job_of(run_of(ONE_JOB, instant)).arrives == 8


@pytest.mark.parametrize("mode", MODES)
def test_an_order_that_is_overdue_at_the_start_is_late_and_the_accounts_add_up(mode):
    order = "orders: [{order: O1, product: bike, customer: X, due: -3, late_cost: 10}]"
    result = run_of(CHAIN, order, "replan_every: 2", mode=mode)
    assert result.cost["lateness"] == 100
    assert sum(each.cost for each in result.entities) == pytest.approx(110)


@pytest.mark.parametrize("mode", ["upstream", "negotiated"])
def test_a_breakdown_in_the_first_tier_moves_the_agreed_date(mode):
    result = run_of(CHAIN, BREAKDOWN, "replan_every: 2\nchange_cost: 7", mode=mode)
    assert [[each.date for each in held.agreements] for held in result.rounds[:2]] == [[5], [8]]
    assert (result.change_cost, result.cost["total"]) == (7, 40)
    assert {each.entity: each.dates_kept for each in result.entities} == {"B": 1, "S": 0}
    assert sum(each.compensation for each in result.entities) == pytest.approx(0)
    assert sum(each.messages for each in result.rounds) == len(result.transcript) > 0


def test_an_event_or_a_rush_order_can_start_a_round_at_once():
    event = "events: [{at: 1.5, event: breakdown, site: A, machine: M, duration: 1}]\nreplan_every: 30"
    assert [each.at for each in run_of(ONE_JOB, STREAM, event).rounds] == [0, 30]
    at_once = run_of(ONE_JOB, STREAM, event, "replan_on_event: true")
    assert [each.at for each in at_once.rounds] == [0, 1.5, 7, 30]


def test_planners_see_nothing_of_the_future(monkeypatch):
    seen, coordinate = [], simulation.Coordinator.hold_round

    def spy(self, scenario, options, situation, on_progress):
        seen.append((scenario, situation))
        return coordinate(self, scenario, options, situation, on_progress)

    monkeypatch.setattr(simulation.Coordinator, "hold_round", spy)
    future = """
    replan_every: 2
    couriers: [{courier: Van, from: A, to: X, lead_time: 'uniform(1, 9)'}]
    events: [{at: 3, event: due_change, order: O2, due: 25}]
    perturbations: [{process: faults, event: breakdown, between: 5, duration: 1}]
    """
    run_of(ONE_JOB, STREAM, future)
    assert len(seen) > 5
    for scenario, situation in seen:
        assert scenario.events == scenario.perturbations == ()
        assert all(order.placed <= situation.now for order in scenario.orders)
        assert all(event.at <= situation.now for event in situation.events)
        assert situation.now >= 7 or "O2" not in {event.order for event in situation.events}
        shown = {event.job for event in situation.events}
        for row in situation.started.jobs:
            assert row.via is None or row.job in shown or row.arrives == pytest.approx(row.departs + 5)


def test_a_run_far_from_time_zero_skips_the_empty_rounds():
    order = "orders: [{order: O1, product: p, customer: X, placed: 1e9, due: 1000000006, late_cost: 1}]"
    result = run_of(ONE_JOB, order, "replan_every: 0.001")
    assert (job_of(result).arrives, result.cost["total"]) == (1e9 + 6, 8)
    assert len(result.rounds) < 3 * simulation.MOST_QUIET_ROUNDS


def test_a_run_goes_on_from_the_stated_state():
    state = "now: 1\nprogress: [{job: O1/part, machine: M, start: 0}]\nreplan_every: 2"
    result = run_of(CHAIN, state, BREAKDOWN)
    assert (result.rounds[0].at, spans_of(result)) == (1, {"O1/part": (0, 5), "O1": (8, 9)})


@pytest.mark.parametrize(("dues", "length"), [([34, 41, 56], 4), ([-5], 1), ([], 1), ([0.5], 0.05)])
def test_the_default_round_is_a_tenth_of_the_median_notice(dues, length):
    orders = ", ".join(f"{{order: O{n}, product: p, customer: X, due: {due}}}" for n, due in enumerate(dues))
    assert round_length(scenario_of(ONE_JOB, f"replan_every:\norders: [{orders}]")) == length


def test_an_injected_event_does_what_a_stated_one_does():
    stepped = Simulation(scenario_of(CHAIN, "replan_every: 2"), QUICK)
    assert (stepped.step().at, stepped.finished) == (0, False)
    stepped.inject(Event(at=1, event="breakdown", site="S", machine="M", duration=3))
    stated = untimed(run_of(CHAIN, BREAKDOWN, "replan_every: 2"))
    assert replace(untimed(stepped.result()), scenario=stated.scenario) == stated


def test_an_injected_order_reopens_a_finished_run():
    stepped = Simulation(scenario_of(ONE_JOB), QUICK)
    stepped.step()
    with pytest.raises(RuntimeError, match="has finished"):
        stepped.step()
    stepped.inject({"order": "Rush", "product": "p", "customer": "X", "due": 106})
    result = stepped.result()
    assert (job_of(result, "Rush").arrives, result.added_orders[0].order) == (106, "Rush")


@pytest.mark.parametrize(
    ("news", "message"),
    [
        (Event(at=1, event="cancellation", transport="T"), "is past"),
        (Event(at=3, event="breakdown", site="S", machine="Mx", duration=1), 'Did you mean "M"'),
        (Order(order="O1", product="bike", customer="X", due=9), '"O1"'),
        ("breakdown", "Give an Event or an Order"),
    ],
)
def test_a_bad_injection_is_refused_and_changes_nothing(news, message):
    stepped = Simulation(scenario_of(CHAIN, "replan_every: 2"), QUICK)
    stepped.step()
    stepped.step()
    with pytest.raises(InputError, match=message):
        stepped.inject(news)
    assert stepped.result().cost["total"] == 10


def test_progress_never_goes_back_and_moves_within_a_round():
    seen = []
    scenario = scenario_of(CHAIN, BREAKDOWN, "replan_every: 4\nreplan_on_event: true")
    run_scenario(scenario, replace(QUICK, mode="negotiated"), on_progress=lambda *report: seen.append(report))
    times = [done for done, _, _ in seen]
    assert times == sorted(times) and all(done <= total for done, total, _ in seen)
    assert any(done > 0 for done, _, label in seen if label.startswith("Round 1,"))

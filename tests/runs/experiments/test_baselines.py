from dataclasses import replace

import pytest
from random_scenarios import random_scenario, with_random_events
from rolling_cases import ONE_JOB, QUICK, SECOND_JOB, job_of, spans_of
from tables import scenario_of

from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.experiments.baselines import WithoutReplanning, production_first
from chainpact.runs.simulation import run_scenario

SPARE_MACHINE = """
replan_every: 2
operations:
  - {site: A, product: p, machine: M, time: 4, cost: 3}
  - {site: A, product: p, machine: N, time: 4, cost: 4}
events: [{at: 1, event: breakdown, site: A, machine: M, duration: 3}]
"""


def test_without_replanning_the_first_plan_just_slips():
    scenario = scenario_of(ONE_JOB, SECOND_JOB, SPARE_MACHINE)
    result = WithoutReplanning(scenario, QUICK).run()
    assert spans_of(result) == {"O1": (0, 7), "O2": (7, 11)}
    assert sum(each.replanned for each in result.rounds) == 1
    assert run_scenario(scenario, QUICK).cost["total"] == result.cost["total"] - 29


def test_without_replanning_a_lost_transport_is_still_replaced():
    tour = (
        "tours: [{tour: T, from: A, to: X, transit: 2}]\nevents: [{at: 1, event: cancellation, transport: T}]"
    )
    assert job_of(WithoutReplanning(scenario_of(ONE_JOB, tour, "replan_every: 2"), QUICK).run()).via == "Van"


def test_production_first_does_not_bend_the_schedule_to_the_timetable():
    train = """
    timetable: [{service: S, from: A, to: X, departs: 4, arrives: 6}]
    orders: [{order: O1, product: p, customer: X, due: 8, early_cost: 1, late_cost: 10}]
    holding: [{site: A, cost: 1}]
    """
    scenario = scenario_of(ONE_JOB, train)
    together, apart = (
        plan_scenario(scenario, replace(QUICK, planner=each)) for each in (None, production_first)
    )
    assert (job_of(together).via, together.cost["total"]) == ("S", 3 + 2)
    assert (job_of(apart).via, apart.cost["total"]) == ("Van", 3 + 5)


@pytest.mark.parametrize("seed", range(12))
def test_both_baselines_give_runs_that_pass_the_verifier(seed):
    scenario = with_random_events(random_scenario(seed), seed)
    options = replace(QUICK, mode=("central", "upstream")[seed % 2], planner=production_first)
    result = WithoutReplanning(scenario, options).run()
    assert sum(each.cost for each in result.entities) == pytest.approx(result.cost["total"])

import statistics

import pytest
from small_problems import problem_of

from chainpact.entity_models.domain.distributions import parse_distribution
from chainpact.errors import InputError
from chainpact.generators import generate_liner
from chainpact.io import build_scenario, scenario_to_data


def test_a_seed_gives_one_valid_scenario():
    scenario = generate_liner(seed=4)
    assert scenario == generate_liner(seed=4) == build_scenario(scenario_to_data(scenario))
    assert scenario.orders != generate_liner(seed=5).orders


def test_the_draws_follow_the_thesis():
    scenario = generate_liner(200, 300, variation=0.1, penalty=(0.4, 0.5))
    assert statistics.fmean(order.quantity for order in scenario.orders) == pytest.approx(75, abs=1.5)
    assert statistics.fmean(order.late_cost / order.early_cost for order in scenario.orders) == pytest.approx(
        9, abs=0.2
    )
    assert 2 / 3 < statistics.fmean(row.origin == "T1" for row in scenario.timetable) < 0.78
    for row in scenario.timetable:
        voyage = parse_distribution(row.lead_time)
        assert 10 <= voyage.mean <= 30
        assert (voyage.sd, row.unit_cost) == pytest.approx(
            (voyage.mean / 10, 300 / voyage.mean**2), abs=0.006
        )


def test_even_one_sailing_can_take_every_order():
    assert all(task.ways for task in problem_of(generate_liner(1, 1, variation=0)).tasks.values())


def test_a_share_out_of_range_is_refused():
    with pytest.raises(InputError, match="variation"):
        generate_liner(variation=12.5)

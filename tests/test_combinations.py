"""A few dozen seeds of the generator of combinations. `tools/sweep.py` tries thousands."""

from dataclasses import replace

import pytest
from combinations import COMMANDS, FEATURES, MODES, UNITS, features, trial_of

SEEDS = (*range(20), *range(10_000, 10_008), *range(30_000, 30_008))
TRIALS = [trial_of(seed) for seed in SEEDS]


@pytest.mark.parametrize("trial", TRIALS, ids=str)
def test_a_combination_ends_with_a_result_that_passes_the_check(trial):
    trial.carry_out()


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(172, id="a pinned job takes from a lot"),
        pytest.param(358, id="a silent supplier remembers that a call-off was closed"),
        pytest.param(755, id="the call-offs of a split job are settled"),
        pytest.param(1441, id="a company checks a lot without the jobs that take from it"),
        pytest.param(1821, id="a lot that was given up outlasts the parts for its surplus"),
        pytest.param(30_013, id="a lot's part is called off anew in another quantity"),
        pytest.param(30_092, id="a refused call-off is sent again"),
        pytest.param(30_126, id="a job joins a lot after its part has left"),
    ],
)
def test_a_rare_combination_ends_with_a_result_that_passes_the_check(seed):
    replace(trial_of(seed), solver="search").carry_out()


def test_the_seeds_cover_every_feature_command_mode_and_unit():
    assert set().union(*map(features, SEEDS)) == set(FEATURES)
    assert {(each.command, each.mode) for each in TRIALS} == {(c, m) for c in COMMANDS for m in MODES}
    assert {(each.command, each.unit) for each in TRIALS} == {(c, u) for c in COMMANDS for u in UNITS}


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(30_377, id="a quantity changes after a lot was given up"),
        pytest.param(30_422, id="a quantity changes while a supplier with freed goods is silent"),
        pytest.param(30_443, id="a lot whose surplus is given out is held up"),
    ],
)
def test_a_rare_combination_at_the_least_effort_ends_with_a_result_that_passes_the_check(seed):
    replace(trial_of(seed), solver="search", effort=0.01).carry_out()

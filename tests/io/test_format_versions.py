from pathlib import Path

import pytest
from inputs import assert_one_fault, chain, fail_unless_idle, faults_of

from chainpact.entity_models.domain.checksum import is_unchanged
from chainpact.io import build_scenario, load_scenario, scenario_to_data

FORMS = ["sample.json", "sample.xlsx", "sample"]


def sample(version, form="sample.yaml"):
    return load_scenario(Path(__file__).parent / f"format_{version}" / form, fail_unless_idle)


@pytest.mark.parametrize("form", FORMS)
def test_the_frozen_samples_of_format_1_still_read(form):
    scenario = sample(1, form)
    assert scenario == sample(1)
    assert sum(isinstance(rows, list) for rows in scenario_to_data(scenario).values()) == 23
    # The clocks go forward on the second day.
    assert [(order.order, order.due) for order in scenario.orders] == [("007", 61), ("=A1", 80)]


@pytest.mark.parametrize("form", FORMS)
def test_the_frozen_samples_of_format_2_still_read(form):
    scenario = sample(2, form)
    assert scenario == sample(2)
    assert [(order.order, order.quantity, order.due, order.late_cost) for order in scenario.orders] == [
        ("4500001.10", 5, 64, 0.5),
        ("4500001.20", 7, 136, 0.0625),
    ]
    assert [(row.start, row.end) for row in scenario.breaks] == [(24, 47)]
    assert (scenario.docks[0].closes, scenario.holding[0].cost) == (15.5, 0.125)
    assert (scenario.fleets[0].max_pause, scenario.outsourcing[0].working_time) == (0.75, True)
    assert len(scenario.columns) == 7


def test_format_2_is_written_and_format_1_may_use_all_of_it():
    data = scenario_to_data(sample(2))
    assert data["format"] == scenario_to_data(sample(1))["format"] == 2
    assert build_scenario(data | {"format": 1}, fail_unless_idle) == sample(2)


@pytest.mark.parametrize(
    ("added", "words"),
    [("format: 3\nrobots: []", "Upgrade"), ("format: 0", "Write 2"), ("format: 1.5", "Write 2"),
     ("format: new", "Write 2")],
)  # fmt: skip
def test_another_format_is_refused(added, words):
    assert_one_fault(faults_of(chain, added), "format", words)


def test_the_frozen_sample_that_advance_wrote_still_counts_as_unchanged():
    scenario = sample(2, "advanced.yaml")
    assert all((scenario.schedule, scenario.trips, scenario.agreements, scenario.machines))
    assert is_unchanged(scenario, ())
    assert not is_unchanged(scenario.model_copy(update={"orders": scenario.orders[1:]}), ())

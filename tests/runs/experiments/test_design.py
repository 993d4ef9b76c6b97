import pytest
from rolling_cases import CHAIN
from small_experiments import failing, small_experiment
from tables import scenario_of

from chainpact.errors import InputError
from chainpact.io import write_scenario
from chainpact.runs.experiments import load_experiment, study_names
from chainpact.runs.experiments.design import design_of


def variants(factors):
    return [cell.variant for cell in design_of(small_experiment(factors=factors)).cells]


@pytest.fixture
def load(tmp_path):
    write_scenario(scenario_of(CHAIN), tmp_path / "chain.yaml")

    def loaded(text):
        (tmp_path / "study.yaml").write_text(text)
        return load_experiment(tmp_path / "study.yaml")

    return loaded


def test_factors_are_crossed_and_reach_options_and_settings():
    found = variants({"mode": ["upstream", "central"], "buffer": [0, "90 min"]})
    assert [(each.options.mode, each.scenario.buffer) for each in found] == [
        ("upstream", 0),
        ("upstream", 1.5),
        ("central", 0),
        ("central", 1.5),
    ]


def test_a_column_is_varied_in_all_rows_or_in_the_named_ones():
    [everywhere], [named] = variants({"operations.cost": [9]}), variants({"operations[S].cost": [9]})
    assert [row.cost for row in everywhere.scenario.operations] == [9, 9]
    assert {row.site: row.cost for row in named.scenario.operations} == {"B": 2, "S": 9}


def test_sites_are_merged_into_one_entity():
    found = variants({"merge": ["none", ["S", "B"], "all"]})
    assert [set(each.scenario.owners.values()) for each in found] == [{"S", "B"}, {"S+B"}, {"B+S"}]


def test_a_level_may_set_several_things_or_a_whole_table():
    policies = {"lazy": {"replan_every": "never"}, "old": {"planning": "sequential", "perturbations": []}}
    lazy, old = variants({"policy": policies})
    assert (lazy.replans, lazy.sequential, len(lazy.scenario.perturbations)) == (False, False, 1)
    assert (old.replans, old.sequential, len(old.scenario.perturbations)) == (True, True, 0)


def test_labels_are_numbers_only_where_that_loses_nothing():
    factors = {"frozen": ["0", "0.5"], "name": ["007", "1.10"], "planner": [None, failing]}
    levels = design_of(small_experiment(factors=factors)).levels
    assert levels == {"frozen": (0, 0.5), "name": ("007", "1.10"), "planner": ("none", "failing")}


def test_a_file_names_its_scenario_from_its_own_folder(load):
    experiment = load(
        "scenario: chain.yaml\nreplications: 4\nfactors: {frozen: [0, 2.0]}\nbaseline: {frozen: 2}"
    )
    assert (experiment.name, experiment.replications, len(experiment.scenario.sites)) == ("study", 4, 2)
    assert design_of(experiment).baseline == {"frozen": 2}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("replicatons: 3", 'line 2, replicatons: .*Did you mean "replications"'),
        ("replications: 0", 'line 2, replications: "0" .*at least 1'),
        ("seed: 1.5", 'line 2, seed: "1.5"'),
        ("format: 2", "line 2, format: .*reads format 1"),
        ("factors: [mode]", "line 2, factors: .*no mapping"),
        ("factors:\n  frozn: [1]", 'line 3, factors, frozn: .*Did you mean "frozen"'),
        ("factors:\n  frozen: 1", 'line 3, factors, frozen: "1" is no list'),
        ("factors:\n  frozen: [1, 1.0]", "line 3, .*given twice"),
        ("factors:\n  buffer: [0]\n  frozen: [1, -2]", 'line 4, factors, frozen: .*"-2"'),
        ("factors:\n  mode: [centrl]", "line 3, factors, mode: \"centrl\" .*'central'"),
        ("factors:\n  tours[U].cost: [1]", 'line 3, .*no tour "U"'),
        ("factors:\n  orders.late_cots: [1]", 'line 3, .*Did you mean "orders.late_cost"'),
        ("factors:\n  fleets.cost: [1]", "line 3, .*has no fleets"),
        ("factors:\n  merge: [[S, Q]]", 'line 3, .*no site "Q"'),
        ("factors:\n  merge: [S, B]", 'line 3, .*"S" is no group'),
        ("factors:\n  protocol: [os.getcwd]", "line 3, .*only from Python"),
        ("factors:\n  cost: {a: {frozen: 1}}", "line 3, .*column of the results"),
        ("factors:\n  policy:\n    a: {frozn: 1}", "line 4, factors, policy, frozn"),
        ("fixed:\n  effort: 0", 'line 3, fixed, effort: "0"'),
        ("factors: {frozen: [1]}\nbaseline: {frozen: 3}", 'line 3, baseline, frozen: .*no level "3"'),
        ("baseline: {mode: central}", 'line 2, .*no factor "mode"'),
        ("replications: 2000000", "limits are 10,000 cells and 1,000,000 runs"),
    ],
)
def test_a_fault_is_named_with_file_line_value_and_remedy(load, line, message):
    with pytest.raises(InputError, match=f"study.yaml.*{message}"):
        load(f"scenario: chain.yaml\n{line}")


def test_faults_are_reported_together(load):
    with pytest.raises(InputError) as caught:
        load("scenario: chain.yaml\nfactors:\n  frozn: [1]\n  bufer: [1]")
    assert [fault.location.line for fault in caught.value.faults] == [3, 4]


def test_a_missing_scenario_or_study_gets_a_suggestion(load):
    with pytest.raises(InputError, match=r'line 1, scenario: .*Did you mean "three-tier"'):
        load("scenario: three-teir")
    with pytest.raises(InputError, match="names no scenario"):
        load("sites: []")
    with pytest.raises(InputError, match='Did you mean "replanning"'):
        load_experiment("replaning")


def test_the_bundled_studies_load_by_name():
    assert [load_experiment(name).name for name in study_names()] == [
        "bluffing",
        "coordination",
        "integration",
        "replanning",
    ]

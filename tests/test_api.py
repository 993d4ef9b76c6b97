import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from sample_result import sample_data, sample_plan, sample_run

import chainpact
from chainpact.results.json_form import plan_to_data

# The public API is kept for ever. A line here may gain a parameter with a default, and none may go.
SIGNATURES = {
    "ChainModel": "scenario seed= mode= effort=",
    "Event": None,
    "Experiment": None,
    "InputError": "faults",
    "NegotiationProtocol": None,
    "Options": "mode= solver= time_limit= seed= effort= workers= planner=",
    "Order": None,
    "Planner": None,
    "Result": None,
    "Scenario": None,
    "Simulation": "scenario options= store= resume=",
    "build_scenario": "data warn=",
    "check": "scenario result",
    "check_agreement": "file",
    "compare": "scenario options= *rolling=",
    "advance": "result to",
    "explain": "result order",
    "figures": "result *entity= *order=",
    "generate": "kind size= *entities= *rivals= *sailings= *seed=",
    "host": "folder options= *listen= *broker= *tls_cert= *tls_key= *tls_ca= *wait= *patience=",
    "join": "folder host= *scenario= *tls_ca= *planner= *workers= *wait= *patience=",
    "load_experiment": "source warn=",
    "load_result": "source",
    "load_scenario": "source warn=",
    "plan": "scenario options=",
    "report": "result *entity=",
    "risk": "result *samples= *budgets= *seed=",
    "run": "scenario options= *out= *resume= *overwrite=",
    "run_experiment": "experiment out= resume= workers= cluster= executor=",
    "save_result": "result folder *overwrite=",
    "save_scenario": "scenario path overwrite=",
    "scenario_from_graph": "graph",
    "split": "scenario folder",
    "tables": "result *entity= *dates=",
    "write_card": "folder scenario=",
}
HEAVY = {"highspy", "matplotlib", "mesa", "numba", "pandas", "pyomo", "pyvrp", "scipy"}
CASE = Path(__file__).parent / "cases" / "serial2-03-s1"


def parameters(function):
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in inspect.signature(function).parameters.values()
    ]


def test_the_public_names_are_these():
    assert sorted(chainpact.__all__) == sorted(SIGNATURES) == dir(chainpact)
    with pytest.raises(AttributeError, match="no_such_name"):
        chainpact.no_such_name  # noqa: B018


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_public_name_keeps_its_signature_and_is_documented(name):
    value = getattr(chainpact, name)
    assert value.__doc__ or not inspect.isfunction(value)
    assert f"`{name}" in (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
    if SIGNATURES[name]:
        pinned, found = SIGNATURES[name].split(), parameters(value)
        assert found[: len(pinned)] == pinned
        assert all(added.endswith("=") for added in found[len(pinned) :])


@pytest.mark.parametrize("arguments", [["--help"], ["check", f"{CASE}.yaml", f"{CASE}.best.json"]])
def test_importing_help_and_check_load_no_solver(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "chainpact", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "chainpact" in imported
    assert not imported & HEAVY


def test_check_takes_a_result_a_mapping_or_a_file():
    run = sample_run()
    assert chainpact.check(run.scenario, run).cost["total"] == pytest.approx(33.4)
    assert chainpact.check(f"{CASE}.yaml", f"{CASE}.best.json").valid
    claim = plan_to_data(sample_plan()) | {"cost": {"total": 22.99}}
    verdict = chainpact.check(chainpact.build_scenario(sample_data()), claim)
    assert [violation.rule for violation in verdict.violations] == ["cost"]


def test_compare_gives_each_mode_and_the_central_cost():
    results = chainpact.compare("two-plants")
    assert (
        [result.mode for result in results.values()] == list(results) == ["upstream", "negotiated", "central"]
    )
    assert results["negotiated"].central_cost == pytest.approx(23)


def test_a_stored_run_is_saved_resumed_and_not_overwritten(tmp_path):
    options = chainpact.Options(mode="central")
    result = chainpact.run("two-plants", options, out=tmp_path)
    assert chainpact.load_result(tmp_path).plan == result.plan
    with pytest.raises(chainpact.InputError, match="already holds"):
        chainpact.run("two-plants", options, out=tmp_path)
    assert chainpact.run("two-plants", options, out=tmp_path, resume=True).plan == result.plan
    with pytest.raises(chainpact.InputError, match="Give it as out"):
        chainpact.run("two-plants", resume=True)


def test_an_unknown_generator_gets_a_suggestion():
    with pytest.raises(chainpact.InputError, match='Did you mean "serial"'):
        chainpact.generate("seriel")

"""Whatever a random scenario and its events lead to can be saved, checked and shown."""

import json
from dataclasses import replace

import pytest
from random_scenarios import ALL, random_scenario, with_random_events

import chainpact
from chainpact.cli.summary import print_summary
from chainpact.results.json_form import result_from_data, result_to_data


def check_every_output(seed, features):
    scenario = with_random_events(random_scenario(seed, features), seed, 4)
    options = chainpact.Options(mode=("central", "upstream")[seed % 2], solver="search", effort=0.02)
    result = (chainpact.run if seed % 3 else chainpact.plan)(scenario, options)
    data = json.loads(json.dumps(result_to_data(result), allow_nan=False))
    assert result_from_data(data) == replace(result, transcript=())
    assert chainpact.check(scenario, data).violations == ()
    print_summary(result)
    whole = chainpact.tables(result)
    assert "not planned" not in set(whole["orders"]["status"])
    shares = [chainpact.tables(result, entity=account.entity) for account in result.entities]
    for name in ("operations", "jobs", "loads"):
        assert sum(len(share[name]) for share in shares) == len(whole[name])
    assert sum(share["costs"]["cost"].iloc[-1] for share in shares) == pytest.approx(result.cost["total"])
    for entity in (None, result.entities[0].entity):
        assert "Machines and transports" in chainpact.report(result, entity=entity)


@pytest.mark.parametrize("seed", range(6))
def test_every_output_of_a_random_result(seed):
    check_every_output(seed, ALL - {"fleets"})

import json
from dataclasses import replace
from random import Random

import pytest
from random_scenarios import random_scenario, with_random_events
from rolling_cases import QUICK, untimed

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.verify import verify
from chainpact.results.json_form import claim_from_data, result_to_data
from chainpact.runs.simulation import archive, run_scenario


def disturbed(seed, orders=None):
    rng = Random(seed)
    settings = {
        "replan_every": rng.choice((1, 2.5, 4, 7, 100)),
        "frozen": rng.choice((0, 0, 3, 100)),
        "replan_on_event": rng.random() < 0.3,
        "horizon": rng.choice((None, None, None, 2, 8)),
    }
    scenario = with_random_events(random_scenario(seed, orders=orders), seed, 12 if orders else 6)
    return scenario.model_copy(update=settings)


def assert_sound(scenario, result):
    """What a result's file says passes `check`, and each order has ended in some way."""
    claim = claim_from_data(json.loads(json.dumps(result_to_data(result))), scenario)
    verdict = verify(claim.scenario, claim.plan, events=claim.events, missed=claim.missed)
    assert verdict.violations == ()
    assert sum(each.cost for each in result.entities) == pytest.approx(verdict.cost["total"])
    assert sum(each.compensation for each in result.entities) == pytest.approx(0, abs=1e-5)
    assert len([each for each in claim.events if each.event != "transit"]) == len(scenario.events)
    cancelled = {event.order for event in scenario.events if event.event == "order_cancelled"}
    ended = {row.job for row in result.plan.jobs if row.arrives is not None}
    ended.update(result.plan.undelivered, result.plan.unserved)
    assert all(
        job.id in ended or job.order.order in cancelled for job in explode(scenario).values() if job.order
    )


@pytest.mark.parametrize(
    ("mode", "seed"),
    [("central", seed) for seed in range(40)]
    + [("upstream", seed) for seed in range(40, 55)]
    + [("negotiated", seed) for seed in range(55, 70)],
)
def test_what_really_happened_passes_the_verifier(mode, seed):
    scenario = disturbed(seed)
    assert_sound(scenario, run_scenario(scenario, replace(QUICK, mode=mode, seed=seed)))


@pytest.mark.parametrize("seed", range(8))
def test_so_does_a_run_that_puts_every_finished_order_away(seed, monkeypatch):
    monkeypatch.setattr(archive, "FEWEST_PUT_AWAY", 1)
    scenario = disturbed(seed, orders=8)
    assert_sound(scenario, run_scenario(scenario, QUICK))


@pytest.mark.parametrize("seed", range(3))
def test_one_seed_gives_one_run(seed):
    options = replace(QUICK, mode="negotiated", seed=seed)
    assert untimed(run_scenario(disturbed(seed), options)) == untimed(run_scenario(disturbed(seed), options))

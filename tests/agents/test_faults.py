import random

import pytest
from random_scenarios import ALL, random_scenario, with_random_events
from small_chains import OPTIMUM, bikes, books_in_force, case, hold

from chainpact.protocols import NoAgreementError
from chainpact.protocols.channels import in_process
from chainpact.protocols.waves import waves
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

FAULTS = ("message_loss", "message_delay", "message_duplication", "message_reordering")


def with_faults(scenario, seed):
    rng = random.Random(seed)
    return scenario.model_copy(update={name: rng.choice((0.1, 0.3, 0.3)) for name in FAULTS})


def chains(count, features):
    scenarios = ((seed, random_scenario(seed, features, chance=0.4)) for seed in range(3 * count))
    return [(seed, each) for seed, each in scenarios if len(set(each.owners.values())) > 1][:count]


def test_faults_cost_messages_and_not_the_optimum():
    held = hold(with_faults(bikes(), 0), effort=1)
    assert held.cost == pytest.approx(OPTIMUM)
    assert {letter.fate for letter in held.outcome.transcript} == {
        "delivered",
        "lost",
        "delayed",
        "duplicated",
    }


@pytest.mark.parametrize("seed", range(3))
def test_both_sides_of_a_lane_hold_the_same_dates_after_every_wave(seed, monkeypatch):
    # With so few repeats, many meetings break up, at any of their steps.
    monkeypatch.setattr(in_process, "_RISK_IN_A_WAVE", 0.02)
    states = set()

    def watched(table):
        for _ in waves(table):
            books = books_in_force(table)
            bought = {
                (d.reference, d.partner, name, d.date)
                for name, b in books.items()
                for d in b.purchases.values()
            }
            sold = {
                (d.reference, name, d.partner, d.date) for name, b in books.items() for d in b.sales.values()
            }
            assert bought == sold
            states.add(frozenset(bought))
            yield

    hold(case("serial3-03-s2").model_copy(update={"message_loss": 0.3}), protocol=watched, seed=seed)
    assert len(states) > 1


def test_a_dead_line_is_an_error_with_a_remedy():
    with pytest.raises(NoAgreementError, match="Lower `message_loss`"):
        hold(bikes().model_copy(update={"message_loss": 1.0}))


def test_random_chains_are_valid_and_fair_under_faults():
    for seed, scenario in chains(16, ALL - {"fleets"}):
        faulty = with_faults(scenario, seed)
        upstream, held = (hold(faulty, mode=mode, effort=0.05) for mode in ("upstream", "negotiated"))
        if not upstream.verdict.missed and not upstream.outcome.plan.undelivered:
            for entity, cost in held.verdict.entity_costs.items():
                paid = cost - held.outcome.compensations[entity]
                assert paid <= upstream.verdict.entity_costs[entity] + 1e-5, seed


def test_random_runs_end_under_faults_and_events():
    for seed, scenario in chains(12, ALL - {"fleets"}):
        eventful = with_faults(with_random_events(scenario, seed, 4), seed)
        result = run_scenario(eventful, Options(solver="search", effort=0.05, seed=seed))
        assert sum(row.compensation for row in result.entities) == pytest.approx(0, abs=1e-5), seed

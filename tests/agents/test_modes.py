import itertools
import math
from dataclasses import replace

import pytest
from small_chains import OPTIMUM, UPSTREAM, bikes, case, hold, order

from chainpact.extend import Stance, solve
from chainpact.generators import generate_network
from chainpact.protocols.waves import waves
from chainpact.runs.options import Options

CHAINS = [
    "serial2-08-s1",
    "serial3-08-s2",
    "serial4-08-s3",
    "assembly3-08-s4",
    "diamond4-08-s6",
    "tree5-08-s5",
]


def test_upstream_planning_dictates_the_dates_that_suit_the_buyer():
    held = hold(bikes(), mode="upstream")
    assert held.cost == pytest.approx(UPSTREAM)
    assert held.dates == pytest.approx({"O1/frame": 18, "O2/frame": 28})
    assert set(held.outcome.compensations.values()) == {0}


def test_a_supplier_that_cannot_meet_a_date_answers_with_its_earliest():
    held = hold(bikes(orders=[order("O1", 8), order("O2", 9)]), mode="upstream")
    assert sorted(held.dates.values()) == pytest.approx([6, 8])


@pytest.mark.parametrize("solver", ["auto", "search", "mip"])
def test_negotiation_finds_the_optimum_and_shares_the_saving(solver):
    held = hold(bikes(sharing="equal"), solver=solver, effort=1)
    assert held.cost == pytest.approx(OPTIMUM) == held.outcome.objective
    assert held.outcome.gains == pytest.approx({"Kassel": 3, "Dresden": 3})
    costs = [wave.cost for wave in held.outcome.waves]
    assert (costs[0], costs[-1]) == pytest.approx((UPSTREAM, OPTIMUM))
    assert sum(wave.messages for wave in held.outcome.waves) == len(held.outcome.transcript)


@pytest.mark.parametrize("mode", ["negotiated", "upstream", "central"])
def test_one_entity_is_planned_with_a_proof_in_every_mode(mode):
    sites = [{"site": site, "entity": "Bikes"} for site in ("Kassel", "Dresden")]
    held = hold(bikes(sites=sites), mode=mode, solver="auto", effort=1)
    assert (held.cost, held.outcome.proven, held.outcome.transcript) == (pytest.approx(OPTIMUM), True, ())


@pytest.mark.parametrize("name", CHAINS)
def test_negotiation_beats_upstream_planning_and_leaves_nobody_worse_off(name):
    scenario = case(name)
    upstream, held = hold(scenario, mode="upstream", effort=0.1), hold(scenario, effort=0.1)
    assert held.cost < upstream.cost - 1
    assert held.outcome.objective == pytest.approx(held.cost)
    assert sum(held.outcome.compensations.values()) == pytest.approx(0, abs=1e-6)
    for entity, before in upstream.verdict.entity_costs.items():
        gain = before - held.verdict.entity_costs[entity] + held.outcome.compensations[entity]
        assert gain == pytest.approx(held.outcome.gains[entity], abs=1e-6)
        assert gain >= -1e-6


def test_one_seed_gives_one_result_with_any_number_of_workers():
    scenario = generate_network(14, 60, rivals=0.3).model_copy(update={"message_loss": 0.1})
    one, two, other = (
        hold(scenario, effort=0.05, **each).outcome for each in ({"workers": 1}, {"workers": 3}, {"seed": 1})
    )
    assert (one.plan, one.agreements, one.transcript) == (two.plan, two.agreements, two.transcript)
    assert one.transcript != other.transcript


@pytest.mark.parametrize("mode", ["negotiated", "upstream", "central"])
def test_a_millisecond_is_enough_for_a_valid_plan(mode):
    assert len(hold(case("diamond4-03-s4"), mode=mode, time_limit=0.001).jobs) == 15


@pytest.mark.parametrize("mode", ["negotiated", "upstream"])
def test_no_orders_and_an_idle_site_need_no_messages(mode):
    held = hold(bikes({"sites": [{"site": "Idle"}]}, orders=[]), mode=mode)
    assert (held.cost, held.outcome.transcript) == (0, ())


def test_a_users_planner_makes_every_plan():
    answers = []

    def planner(problem, effort, start=None):
        assert len(problem.plants) == 1
        answers.append(solve(problem, effort, start))
        return answers[-1]

    held = hold(bikes(), planner=planner, effort=2)
    # A supplier's planner knows a job under the supplier's own id.
    planned = {replace(row, job="") for answer in answers for row in answer.plan.jobs}
    assert {replace(row, job="") for row in held.outcome.plan.jobs} <= planned


def test_a_users_protocol_replaces_the_waves():
    def supplier_proposes(table):
        meeting = table.meet(table.graph)
        meeting.propose("Dresden", Stance(hurry_price=0.0, wait_price=0.0))
        meeting.propose("Kassel", Stance(late_price=0.0))
        meeting.send_promises()
        prices.append(meeting.tally())
        meeting.commit()
        yield

    prices = []
    held = hold(bikes(), protocol=supplier_proposes)
    # One truck at 28 makes the first bike 10 hours late. The round goes back to its best agreement.
    assert prices[0] > 30
    assert held.cost == pytest.approx(UPSTREAM)


def test_dates_that_do_not_fit_cannot_be_committed():
    def hasty(table):
        meeting = table.meet(table.graph)
        meeting.propose("Kassel", Stance(late_price=0.0))
        answers.extend([meeting.agreed, meeting.tally(), meeting.commit()])
        yield

    answers = []
    assert hold(bikes(), protocol=hasty).cost == pytest.approx(UPSTREAM)
    assert answers == [False, math.inf, False]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("mode", "fast"),
        ("solver", "cplex"),
        ("time_limit", 0),
        ("time_limit", math.nan),
        ("effort", -1),
        ("workers", 0),
    ],
)
def test_a_bad_option_is_named_with_its_value(name, value):
    with pytest.raises(ValueError, match=f"{name} is {value!r}. Give"):
        Options(**{name: value})


@pytest.mark.parametrize("workers", [1, 2])
def test_alternatives_share_their_round_trips_and_the_chosen_one_is_signed(workers):
    seen = {}

    def one_meeting(alternatives):
        def protocol(table):
            (meeting,) = table.meet_side_by_side([table.graph], alternatives)
            meeting.all_propose(
                Stance(late_price=1.0, hurry_price=0.2, spread=3, effort=2), buyers_first=True
            )
            meeting.all_propose(Stance(late_price=4.0, effort=2))
            prices = [offer.amount for offer in meeting.offers()]
            meeting.chosen = prices.index(min(prices))
            assert meeting.commit()
            seen[alternatives] = prices, meeting.round_trips
            yield

        return hold(case("serial3-08-s2"), protocol=protocol, workers=workers).outcome.waves

    one, four = one_meeting(1), one_meeting(4)
    prices, round_trips = seen[4]
    assert len(prices) == 4
    assert len(set(prices)) > 1
    assert four[1].cost - four[0].cost == pytest.approx(min(prices))
    assert round_trips == seen[1][1] == 9
    assert four[1].round_trips == one[1].round_trips


@pytest.fixture(scope="module")
def first_two_waves():
    def first_two(table):
        yield from itertools.islice(waves(table), 2)

    return hold(case("serial3-20-s1"), effort=0.4, protocol=first_two)


def test_all_parties_then_cool_together_and_end_on_dates_that_fit(first_two_waves):
    stances = [turn.body.stance for turn in first_two_waves.messages("turn") if turn.body.stance]
    steps = [stance.cooled for stance in stances if stance.cooled is not None]
    assert (steps[0], steps[-1]) == (0, 1)
    assert steps == sorted(steps)
    _, quick, cooled = first_two_waves.outcome.waves[:3]
    assert cooled.cost < quick.cost


def test_ascending_prices_close_half_the_gap_in_a_hundred_round_trips(first_two_waves):
    upstream, quick = first_two_waves.outcome.waves[:2]
    best_known = 604.5
    assert quick.cost < (upstream.cost + best_known) / 2
    assert quick.round_trips <= 100

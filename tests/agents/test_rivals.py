import itertools
import random

import pytest
from small_chains import courier, hold, makes, order, tour

from chainpact.agents.estimates import Routing
from chainpact.agents.marginal_costs import Work, marginal_costs
from chainpact.io import build_scenario
from chainpact.protocols import proposals


def built(**tables):
    return build_scenario(tables, warn=lambda _: None)


def work(times, date, rate=1.0):
    return Work(Routing(0.0, tuple(((f"M{n}",), time) for n, time in enumerate(times)), 0.0, 0.0), date, rate)


def tardiness(sequence):
    free, total = {}, 0.0
    for routing, date, rate in sequence:
        clock = 0.0
        for machine, time in routing.steps:
            free[machine] = clock = max(clock, free.get(machine, 0.0)) + time
        total += rate * max(0.0, clock - date)
    return total


def test_a_marginal_bid_counts_the_queue():
    """The machine is busy until 4 with a job that is due then, so one of two such jobs is 4 late."""
    assert marginal_costs([work([4], 4)], [0], [work([4], 4), None]) == ((0, 4, None), (0, 0, None))


@pytest.mark.parametrize("seed", range(10))
def test_marginal_bids_are_those_of_the_best_place_in_the_sequence(seed):
    rng = random.Random(seed)
    jobs = [
        work([rng.randint(1, 9) for _ in range(rng.randint(1, 3))], rng.randint(5, 30), rng.randint(1, 3))
        for _ in range(7)
    ]
    sequence, offered, held = jobs[:5], jobs[5:], [3, 0]
    costs = marginal_costs(sequence, held, offered)
    for (row, place), (column, job) in itertools.product(
        enumerate([None, *held]), enumerate([None, *offered])
    ):
        kept = [each for number, each in enumerate(sequence) if number != place]
        trials = [[*kept[:at], job, *kept[at:]] for at in range(len(kept) + 1)] if job else [kept]
        assert costs[row][column] == min(map(tardiness, trials)) - tardiness(sequence)


def two_makers(cost_at_b):
    """Four orders of 4 hours are due at 8, so each maker can have two on time."""
    return built(
        sites=[{"site": "A"}, {"site": "B"}],
        operations=[makes("A", "bike", 4, 1), makes("B", "bike", 4, cost_at_b)],
        couriers=[courier(f"{site}-van", site, "Berlin", 0, 0) for site in "AB"],
        orders=[order(f"O{n}", 8, early_cost=0) for n in range(4)],
    )


def test_rivals_that_quote_the_same_take_turns():
    assert hold(two_makers(1), mode="upstream").cost == 4


def test_two_tenders_relieve_the_cheaper_maker():
    def tenders(table):
        for _ in range(2):
            meeting = table.meet(table.graph)
            proposals.put_to_tender(meeting, "customer Berlin", table.rng)
            assert meeting.tally() < 0
            meeting.commit()
            yield

    assert hold(two_makers(2), mode="upstream").cost == 4 + 5 * (4 + 8)
    held = hold(two_makers(2), protocol=tenders)
    assert held.cost == 6
    assert {each.recipient for each in held.messages("marginalbids")} == {"customer Berlin"}
    assert {goods.reference for each in held.messages("tender") for goods, _, _ in each.body.offered} == {
        None
    }


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("mode", ["upstream", "negotiated"])
def test_an_order_with_bought_parts_is_left_out_if_that_is_cheaper(mode, seed):
    scenario = built(
        sites=[{"site": "A"}, {"site": "B"}],
        components=[{"product": "bike", "component": "frame"}],
        operations=[makes("A", "bike", 3, 0), makes("B", "frame", 4, 2)],
        couriers=[courier("Out", "A", "Berlin", cost=100), courier("In", "B", "A", cost=5)],
        orders=[order("O1", 30, unserved_cost=88)],
    )
    assert hold(scenario, mode=mode, seed=seed).cost == 88


def test_a_maker_tries_the_supplier_with_the_dearer_quote():
    """A quotes least for wheels, but can finish only one before its train. The other must come from B."""
    scenario = built(
        sites=[{"site": site} for site in "ABD"],
        components=[{"product": "bike", "component": "wheel"}],
        operations=[makes("A", "bike", 30, 0), makes("D", "bike", 2, 0)]
        + [makes(site, "wheel", 4, 0) for site in "AB"],
        timetable=[{"service": "Train", "from": "A", "to": "D", "departs": 6, "arrives": 10}],
        tours=[tour("Truck", "B", "D", cost=12)],
        couriers=[courier(f"{site}-van", site, "Berlin", cost=0) for site in "AD"],
        orders=[order(f"O{n}", 20, early_cost=0, late_cost=None) for n in range(2)],
    )
    held = hold(scenario, effort=0.5)
    assert (held.cost, held.verdict.missed) == (12, ())

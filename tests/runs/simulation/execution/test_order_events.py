import pytest
from rolling_cases import CHAIN, ONE_JOB, SECOND_JOB, job_of, run_of, spans_of


def test_a_due_change_moves_the_implied_deadline_and_earliness():
    order = "orders: [{order: O1, product: p, customer: X, due: 6, early_cost: 1}]"
    later = run_of(ONE_JOB, order, "events: [{at: 1, event: due_change, order: O1, due: 9}]")
    sooner = run_of(ONE_JOB, order, "events: [{at: 1, event: due_change, order: O1, due: 5}]")
    assert (later.status, later.cost["earliness"]) == ("feasible", 3)
    assert (sooner.status, sooner.missed) == ("missed_deadlines", ("O1",))


def test_the_next_round_plans_for_the_new_due_date():
    event = "events: [{at: 1, event: due_change, order: O1, due: 9}]\nreplan_every: 2"
    assert job_of(run_of(ONE_JOB, event)).arrives == 9


def test_a_cancelled_order_costs_what_was_spent_and_leaves_its_goods_in_stock():
    wait = "tours: [{tour: T, from: S, to: B, transit: 3, cost: 4}]\nholding: [{site: B, cost: 1}]"
    result = run_of(CHAIN, wait, "events: [{at: 5.5, event: order_cancelled, order: O1}]")
    assert (result.status, job_of(result).via) == ("feasible", None)
    # The part is held until the bike is finished at 6, and the bike from then to the last due date.
    assert result.cost["total"] == 3 + 4 + 2 + 1 + 1


def test_work_that_has_not_started_is_dropped():
    result = run_of(ONE_JOB, SECOND_JOB, "events: [{at: 4, event: order_cancelled, order: O2}]")
    assert (spans_of(result), result.cost["total"]) == ({"O1": (0, 4)}, 8)
    assert result.events[0].effect == "O2 is dropped, with 1 planned operation; no work on it had begun."


def test_an_order_cancelled_before_it_is_placed_is_never_made():
    order = "orders: [{order: O1, product: p, customer: X, due: 20, placed: 9}]"
    result = run_of(ONE_JOB, order, "events: [{at: 4, event: order_cancelled, order: O1}]")
    assert (result.plan.jobs, result.cost["total"]) == ((), 0)


@pytest.mark.parametrize("event", ["order_cancelled", "due_change, due: 2"])
def test_a_delivered_order_is_past_changing(event):
    result = run_of(ONE_JOB, SECOND_JOB, f"events: [{{at: 7, order: O1, event: {event}}}]")
    assert (result.cost["total"], result.events[0].effect) == (
        16,
        "No effect: O1 had already been delivered.",
    )

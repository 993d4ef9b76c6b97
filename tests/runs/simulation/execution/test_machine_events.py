import pytest
from rolling_cases import ONE_JOB, SECOND_JOB, job_of, run_of, spans_of


def breakdowns(*spells):
    rows = (f"{{at: {at}, event: breakdown, site: A, machine: M, duration: {time}}}" for at, time in spells)
    return f"events: [{', '.join(rows)}]"


@pytest.mark.parametrize("every", [0.5, 100])
@pytest.mark.parametrize(
    ("spells", "span"),
    [
        ([(1, 2)], (0, 6)),
        ([(1, 2), (4, 3)], (0, 9)),
        ([(1, 2), (2, 3)], (0, 8)),
        ([(0, 2)], (2, 6)),
        ([(4, 2)], (0, 4)),
        ([(1, 0)], (0, 4)),
    ],
    ids=["once", "twice", "overlapping", "as it starts", "as it ends", "for no time"],
)
def test_a_breakdown_pauses_the_operation_with_its_remaining_time(spells, span, every):
    result = run_of(ONE_JOB, breakdowns(*spells), f"replan_every: {every}")
    assert spans_of(result) == {"O1": span}
    assert result.cost["total"] == 8 + 10 * (span[1] - 4)


def test_later_work_slips_in_the_same_sequence():
    result = run_of(ONE_JOB, SECOND_JOB, breakdowns((1, 3)))
    assert spans_of(result) == {"O1": (0, 7), "O2": (7, 11)}
    assert result.events[0].effect == (
        "O1 pauses on M and ends 3 hours later; 1 operation slips by 3 hours; "
        "O1 and O2 arrive up to 3 hours later."
    )


def test_a_machine_down_past_the_due_date_makes_the_order_late_not_lost():
    result = run_of(ONE_JOB, breakdowns((0, 500)), "replan_every: 2")
    assert (result.status, job_of(result).arrives) == ("feasible", 506)


def test_a_slowdown_stretches_only_the_operations_that_start_in_it():
    event = "events: [{at: 1, event: slowdown, site: A, machine: M, duration: 4, factor: 1.5}]"
    assert spans_of(run_of(ONE_JOB, SECOND_JOB, event)) == {"O1": (0, 4), "O2": (4, 10)}


def test_a_quicker_operation_ends_sooner_but_nothing_starts_sooner():
    event = "events: [{at: 1, event: slowdown, site: A, machine: M, duration: 4, factor: 0.5}]"
    result = run_of(ONE_JOB, SECOND_JOB, event)
    assert (spans_of(result)["O2"], job_of(result, "O2").departs) == ((4, 6), 8)


def test_started_work_pauses_over_downtime_and_other_work_waits_for_its_end():
    downtime = "downtime: [{site: A, machine: M, start: 8, end: 10}]"
    assert spans_of(run_of(ONE_JOB, SECOND_JOB, downtime, breakdowns((1, 1))))["O2"] == (10, 14)
    assert spans_of(run_of(ONE_JOB, SECOND_JOB, downtime, breakdowns((5, 1))))["O2"] == (4, 11)


def test_slipped_work_pauses_over_closed_hours():
    shift = "shifts: [{site: A, opens: 0, closes: 5}]"
    assert spans_of(run_of(ONE_JOB, shift, breakdowns((1, 2)))) == {"O1": (0, 25)}


def test_slipped_work_starts_on_a_time_step():
    assert spans_of(run_of(ONE_JOB, SECOND_JOB, "time_step: 2", breakdowns((1, 0.5))))["O2"] == (6, 10)


@pytest.mark.parametrize("every", [1, 100])
def test_a_breakdown_pauses_a_setup(every):
    setup = "setups: [{site: A, to: p, time: 2}]\nholding: [{site: A, cost: 1}]"
    order = "orders: [{order: O1, product: p, customer: X, due: 12, early_cost: 1, late_cost: 10}]"
    result = run_of(ONE_JOB, setup, order, breakdowns((5, 3)), f"replan_every: {every}")
    assert spans_of(result) == {"O1": (9, 13)}


def test_a_breakdown_on_one_line_holds_up_the_other_line_of_its_feeder():
    plant = """
    operations: [{site: A, product: p, machine: M, time: 4}, {site: A, product: q, machine: N, time: 1}]
    feeders: [{site: A, feeder: F, machine: M}, {site: A, feeder: F, machine: N}]
    setups: [{site: A, machine: F, from: p, to: q, time: 2}]
    orders:
      - {order: O1, product: p, customer: X, due: 6, early_cost: 1, late_cost: 10}
      - {order: O2, product: q, customer: X, due: 9, release: 4, early_cost: 1, late_cost: 10}
    """
    assert spans_of(run_of(ONE_JOB, plant, breakdowns((1, 3)))) == {"O1": (0, 7), "O2": (9, 10)}

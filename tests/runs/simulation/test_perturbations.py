import pytest
from rolling_cases import CHAIN, ONE_JOB, run_of
from tables import scenario_of

from chainpact.errors import InputError
from chainpact.io import build_scenario, scenario_to_data
from chainpact.runs.simulation import perturbations
from chainpact.runs.simulation.perturbations import draw_perturbations

FAULTS = (
    "{process: faults, event: breakdown, between: 'exponential(5)', duration: 'uniform(1, 3)', end: 5000}"
)
DELAYS = "{process: delays, event: delay, between: 'exponential(9)', duration: 'observed(1, 4)', end: 500}"


def drawn(*processes, seed=0, more=""):
    return draw_perturbations(scenario_of(CHAIN, more, f"perturbations: [{', '.join(processes)}]"), seed)


def test_seeds_differ_from_each_other_and_repeat():
    assert len({drawn(DELAYS, seed=seed) for seed in (0, 1, 2, 0, 1, 2)}) == 3


def test_each_process_has_a_stream_of_its_own():
    both = drawn(FAULTS, DELAYS).events
    assert tuple(event for event in both if event.event == "delay") == drawn(DELAYS).events


@pytest.mark.parametrize("intensity", [0, 0.5, 2])
def test_intensity_scales_the_rate_and_not_the_durations(intensity):
    events = drawn(FAULTS, more=f"intensity: {intensity}").events
    assert len(events) == pytest.approx(1000 * intensity, rel=0.1)
    assert sum(event.duration for event in events) == pytest.approx(2 * len(events), rel=0.05)


def test_blank_targets_are_drawn():
    assert {event.site for event in drawn(FAULTS).events} == {"S", "B"}
    assert {event.transport for event in drawn(DELAYS).events} == {"T", "Van"}


def test_a_named_machine_does_not_fail_during_its_repair():
    process = (
        "{process: p, event: breakdown, site: S, machine: M, between: 2, duration: 5, start: 1, end: 17}"
    )
    assert [event.at for event in drawn(process).events] == [3, 10, 17]


def test_a_process_ends_with_the_last_due_date():
    assert [event.at for event in drawn("{process: p, event: delay, between: 3, duration: 9}").events] == [
        3,
        6,
    ]


def test_a_repeating_service_is_hit_in_its_current_run():
    train = "timetable: [{service: S, from: S, to: B, departs: 2, arrives: 4, every: 10}]"
    process = "{process: p, event: cancellation, transport: S, between: 8, end: 24}"
    assert [event.transport for event in drawn(process, more=train).events] == ["S#2", "S#3", "S#3"]


def test_a_new_order_is_a_copy_moved_to_its_time():
    model = "orders: [{order: n-1, product: bike, customer: X, placed: 1, release: 2, due: 9, deadline: 12}]"
    orders = drawn("{process: n, event: new_order, between: 10, end: 20}", more=model).orders
    assert [(each.order, each.placed, each.release, each.due, each.deadline) for each in orders] == [
        ("n-2", 10, 11, 18, 21),
        ("n-3", 20, 21, 28, 31),
    ]
    rush = drawn("{process: r, event: new_order, between: 5, duration: 3}", more=model).orders
    assert [(each.placed, each.due) for each in rush] == [(5, 8)]


def test_every_kind_of_draw_is_a_valid_row():
    kinds = [f"{kind}, duration: 2" for kind in ("breakdown", "delay", "road_closed", "due_change")]
    kinds += ["slowdown, duration: 2, factor: 2", "cancellation", "order_cancelled", "new_order"]
    rows = [f"{{process: p{n}, between: 'exponential(4)', end: 60, event: {k}}}" for n, k in enumerate(kinds)]
    roads = "roads: [{from: S, to: B, time: 1}]"
    found, data = drawn(*rows, more=roads), scenario_to_data(scenario_of(CHAIN, roads))
    whole = build_scenario(data | {"orders": [*data["orders"], *found.orders], "events": found.events})
    assert len({event.event for event in whole.events}) == 7
    cancelled = [event.order for event in found.events if event.event == "order_cancelled"]
    assert len(cancelled) == len(set(cancelled))


def test_every_mode_meets_the_same_perturbations():
    processes = "perturbations: [{process: f, event: breakdown, between: 'uniform(1, 2)', duration: 1}]"
    central, upstream = (run_of(ONE_JOB, processes, mode=mode).events for mode in ("central", "upstream"))
    assert [each.event for each in central] == [each.event for each in upstream] != []


def test_too_many_draws_are_refused(monkeypatch):
    monkeypatch.setattr(perturbations, "MOST_DRAWS", 100)
    with pytest.raises(InputError, match='"faults" happens more than 100 times'):
        drawn(FAULTS)

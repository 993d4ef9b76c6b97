import itertools

import pytest
from combinations import UNITS
from rolling_cases import job_of, run_of
from tables import scenario_of

from chainpact.entity_models.domain.scenario import SECONDS_PER_UNIT
from chainpact.io.clock import show_time
from chainpact.runs.simulation.clock import Clock

each_unit = pytest.mark.parametrize("unit", UNITS)
BIKE = """
components: [{product: bike, component: frame}]
operations: [{site: A, product: bike, machine: M, time: 2h}, {site: B, product: frame, machine: M, time: 2h}]
couriers: [{courier: BA, from: B, to: A, transit: 1h}, {courier: AX, from: A, to: X, transit: 1h}]
orders: [{order: O1, product: bike, customer: X, due: 24h, late_cost: 1, early_cost: 1}]
"""


def ticks(scenario, number):
    clock = Clock(scenario)
    return list(itertools.accumulate(range(number), lambda time, _: clock.after(time), initial=scenario.now))


def in_hours(times, unit):
    return pytest.approx([time * SECONDS_PER_UNIT[unit] / 3600 for time in times], abs=1e-5)


@each_unit
@pytest.mark.parametrize(("minutes", "now"), [(1, "900000h"), (7, "0"), (10, "50 min"), (240, "0")])
def test_each_tick_comes_once(unit, minutes, now):
    scenario = scenario_of(BIKE, f"time_unit: {unit}\nreplan_every: {minutes} min\nnow: {now}")
    times = ticks(scenario, 200)
    assert in_hours([time - times[0] for time in times], unit) == [n * minutes / 60 for n in range(201)]
    assert [Clock(scenario).at_or_after(time) for time in times] == times


@pytest.mark.parametrize(("every", "now"), [(1e-12, 0), (1e-12, 1e11), (0.1, 1e11)])
def test_the_clock_moves_on_however_small_its_step(every, now):
    times = ticks(scenario_of(BIKE).model_copy(update={"replan_every": every, "now": now}), 20)
    assert times == sorted(set(times))


@pytest.mark.parametrize("start", ["2026-03-27 06:00", "2026-10-23 06:00"])
def test_daily_rounds_keep_their_time_of_day_over_a_clock_change(start):
    scenario = scenario_of(BIKE, f"start: {start}\ntimezone: Europe/Berlin\nreplan_every: 24")
    shown = [show_time(time, scenario) for time in ticks(scenario, 4)]
    assert [text[8:] for text in shown] == [f"{int(start[8:10]) + day} 06:00" for day in range(5)]


@each_unit
def test_a_run_lists_each_round_once(unit):
    result = run_of(BIKE, f"time_unit: {unit}\nreplan_every: 4h")
    assert in_hours([each.at for each in result.rounds], unit) == [0, 4, 8, 12, 16, 20]


@each_unit
def test_the_round_at_the_end_of_a_silence_plans_the_order(unit):
    events = "events: [{at: 0, event: silence, entity: B, duration: 8h}]"
    result = run_of(BIKE, f"time_unit: {unit}\nreplan_every: 4h", events, mode="upstream")
    assert in_hours([each.at for each in result.rounds if each.replanned], unit) == [0, 8]
    assert in_hours([job_of(result).arrives], unit) == [24]


@each_unit
def test_an_event_at_the_time_of_a_round_comes_before_it(unit):
    events = [f"{{at: {minutes} min, event: due_change, order: O1, due: 25h}}" for minutes in (10, 50, 70)]
    result = run_of(BIKE, f"time_unit: {unit}\nreplan_every: 10 min\nevents: [{', '.join(events)}]")
    assert in_hours([each.at * 6 for each in result.rounds if each.replanned], unit) == [0, 1, 5, 7]

from small_problems import event, lane

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.entity_models.domain.timetables import Timetable


def timetable(events=(), name="T", **columns):
    return Timetable(Scenario(timetable=(lane("service", name, departs=2, arrives=5, **columns),)), events)


def times(runs):
    return [(row.service, row.departs, row.arrives) for run in runs for row in run]


def test_runs_repeat_up_to_and_including_until():
    runs = timetable(every=10, until=22).runs("T", 0, 5)
    assert times(runs) == [("T", 2, 5), ("T#2", 12, 15), ("T#3", 22, 25)]


def test_an_endless_service_starts_at_since_and_passes_the_horizon():
    runs = times(timetable(every=10).runs("T", 1_000_000, 1_000_030))
    assert runs[0] == ("T#100001", 1_000_002, 1_000_005)
    assert 1_000_030 < runs[-1][1] < 1_000_060


def test_a_delay_moves_its_own_run_only_and_under_way_only_the_arrival():
    delays = [event(1, "delay", transport="T", duration=30), event(13, "delay", transport="T#2", duration=1)]
    table = timetable(delays, every=10, until=22)
    assert times(table.runs("T", 20, 0)) == [("T", 32, 35), ("T#3", 22, 25)]
    assert times([table.run("T#2")]) == [("T#2", 12, 16)]


def test_a_lead_time_replaces_the_arrival_by_its_mean():
    assert times([timetable(lead_time="uniform(4, 8)").run("T")]) == [("T", 2, 8)]


def test_only_real_runs_have_rows():
    assert [timetable(every=10, until=12).run(name) for name in ("T#3", "T#1", "T#02", "T#", "U")] == [()] * 5
    assert times([timetable(name="T#7").run("T#7")]) == [("T#7", 2, 5)]

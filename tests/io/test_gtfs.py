import zipfile
from datetime import date

import pytest

from chainpact.errors import InputError
from chainpact.io import limits, load_scenario
from chainpact.io.gtfs import read_gtfs, write_timetable

FRIDAY = date(2026, 3, 27)
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
FEED = {
    "agency.txt": "agency_name,agency_timezone\nRail,Europe/Berlin\n",
    "stops.txt": "\ufeffstop_id,stop_name,parent_station\n"
    'k,Köln,\nk1,Platform 1,k\nm,"=Mainz, Hbf",\nb,Basel,\nx,Halt,\n',
    "trips.txt": "route_id,service_id,trip_id\nr,weekdays,007\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nweekdays,1,1,1,1,1,0,0,20260101,20260331\n",
    "stop_times.txt": STOP_TIMES
    + "007,25:30:00,25:30:00,b,30\n007,22:00:00,22:00:00,k1,2\n007,,,x,5\n\n007,23:00:00,23:10:00,m,10\n",
}


@pytest.fixture
def feed(tmp_path):
    def write(**changes):
        path = tmp_path / "feed.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in (FEED | {f"{table}.txt": text for table, text in changes.items()}).items():
                if text is not None:
                    archive.writestr(f"gtfs/{name}", text)
        return path

    return write


def brief(rows):
    return [
        (row["from"], row["to"], f"{row['departs']:%d %H:%M}", f"{row['arrives']:%d %H:%M}") for row in rows
    ]


def test_each_pair_of_timed_stops_is_a_row(feed):
    rows = read_gtfs(feed(), FRIDAY, days=3)
    assert {row["service"] for row in rows} == {"007 2026-03-27"}
    assert brief(rows) == [
        ("Köln", "=Mainz, Hbf", "27 22:00", "27 23:00"),
        ("Köln", "Basel", "27 22:00", "28 01:30"),
        ("=Mainz, Hbf", "Basel", "27 23:10", "28 01:30"),
    ]


def test_a_folder_reads_like_its_zip_file(feed, tmp_path):
    for name, text in FEED.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert read_gtfs(tmp_path, FRIDAY, 3) == read_gtfs(feed(), FRIDAY, 3)


def test_exceptions_and_the_end_date_decide_the_days(feed):
    exceptions = "service_id,date,exception_type\nweekdays,20260327,2\nweekdays,20260329,1\n"
    with pytest.warns(UserWarning, match="covers 2026-01-01 to 2026-03-31, so it has no services after"):
        rows = read_gtfs(feed(calendar_dates=exceptions), FRIDAY, 7, ["k1"], ["Basel"])
    assert [row[2] for row in brief(rows)] == ["29 22:00", "30 22:00", "31 22:00"]


def test_a_stop_may_forbid_loading_or_unloading(feed):
    times = STOP_TIMES + "007,8:00:00,,k,1\n007,9:00:00,,m,2,1,0\n007,9:30:00,,x,3,0,1\n007,,10:00:00,b,4\n"
    pairs = [row[:2] for row in brief(read_gtfs(feed(stop_times=times), FRIDAY, 1))]
    assert pairs == [("Köln", "=Mainz, Hbf"), ("Köln", "Basel"), ("Halt", "Basel")]


def test_a_frequency_repeats_the_trip(feed):
    frequencies = "trip_id,start_time,end_time,headway_secs\n007,06:00:00,07:00:00,1800\n"
    rows = read_gtfs(feed(frequencies=frequencies), FRIDAY, 1, ["m"])
    assert [row["service"] for row in rows] == ["007 2026-03-27 06:00", "007 2026-03-27 06:30"]
    assert [row[2:] for row in brief(rows)] == [("27 07:10", "27 09:30"), ("27 07:40", "27 10:00")]


def test_a_scenario_reads_the_written_timetable_across_a_clock_change(feed, tmp_path):
    write_timetable(read_gtfs(feed(), FRIDAY, 4, ["Köln"], ["m"]), tmp_path / "trains.csv")
    (tmp_path / "plant.yaml").write_text(
        """{start: 2026-03-27, timezone: Europe/Berlin, timetable: trains.csv, sites: [{site: Köln}],
        operations: [{site: Köln, product: A, machine: M, time: 1}],
        orders: [{order: O1, product: A, customer: "=Mainz, Hbf", due: 99}]}""",
        encoding="utf-8",
    )
    timetable = load_scenario(tmp_path / "plant.yaml").timetable
    assert [(row.to, row.departs, row.arrives) for row in timetable] == [
        ("=Mainz, Hbf", 22, 23),
        ("=Mainz, Hbf", 93, 94),
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"stop_times": STOP_TIMES + "007,8:61:00,,k,1\n"},
            'stop_times.txt, line 2, arrival_time: "8:61:00" is not a time',
        ),
        ({"stop_times": STOP_TIMES + "007,8:00:00,,q,1\n"}, 'line 2, stop_id: "q" is not in stops.txt'),
        ({"stop_times": STOP_TIMES + "007,23:00:00,,k,1\n007,1:00:00,,b,2\n"}, "like 25:30:00"),
        ({"stop_times": "trip_id,stop_id\n"}, "column stop_sequence is missing"),
        (
            {"calendar": FEED["calendar.txt"].replace(",1,0,0", ",x,0,0")},
            'line 2, friday: "x" has no meaning',
        ),
        ({"calendar_dates": "service_id,date,exception_type\nweekdays,20260327,\n"}, "Write 1 or 2"),
        ({"trips": None}, "has no trips.txt"),
        ({"calendar": None}, "neither calendar.txt"),
        ({"agency": "agency_timezone\n../../nowhere\n"}, "is not a time zone"),
        ({"stops": "stop_id,stop_name\nk,Тверь\n".encode("cp1251")}, "stops.txt, line 2: .* with --encoding"),
        ({"stops": "stop_id\n" + "x" * 200_000}, "longer than"),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs\n007,6:00:00,7:00:00,0\n"},
            "not a headway",
        ),
    ],
)
def test_a_broken_feed_is_named(feed, changes, message):
    with pytest.raises(InputError, match=message):
        read_gtfs(feed(**changes), FRIDAY)


def test_bad_requests_get_a_remedy(feed, tmp_path, monkeypatch):
    with pytest.raises(InputError, match='Did you mean "Basel"'):
        read_gtfs(feed(), FRIDAY, destinations=["Basle"])
    with pytest.raises(InputError, match=r"Nothing runs.*covers 2026-01-01 to 2026-03-31"):
        read_gtfs(feed(), date(2027, 1, 1))
    with pytest.raises(InputError, match="1 to 366"):
        read_gtfs(feed(), FRIDAY, 0)
    with pytest.raises(InputError, match="not a GTFS feed"):
        read_gtfs(tmp_path / "missing.zip", FRIDAY)
    monkeypatch.setattr(limits, "ROWS", 5)
    with pytest.raises(InputError, match="fewer stops or days"):
        read_gtfs(feed(), FRIDAY)


def test_days_before_the_feed_are_told_and_days_within_it_are_not(feed):
    with pytest.warns(UserWarning, match="no services before 2026-01-01"):
        read_gtfs(feed(), date(2025, 12, 31), 2)
    assert len(read_gtfs(feed(), FRIDAY, 5, ["k"], ["b"], warn=pytest.fail)) == 3


@pytest.mark.parametrize(
    ("times", "frequency", "expected"),
    [
        (("25:30:00", "26:00:00", "29:00:00"), "", [("27", "Köln", "28 01:30"), ("27", "Halt", "28 02:00")]),
        (("23:30:00", "24:00:00", "29:00:00"), "", [("27", "Halt", "28 00:00")]),
        (("20:00:00", "73:00:00", "80:00:00"), "", [("25", "Halt", "28 01:00"), ("26", "Halt", "29 01:00"),
                                                    ("27", "Halt", "30 02:00")]),
        (("0:00:00", "0:10:00", "1:00:00"), "007,23:00:00,25:00:00,3600",
         [("27", "Köln", "28 00:00"), ("27", "Halt", "28 00:10")]),
    ],
)  # fmt: skip
def test_trips_of_earlier_days_count_from_the_first_midnight(feed, times, frequency, expected):
    """No trip belongs to the Saturday itself."""
    calls = "".join(f"007,{at},,{stop},{n}\n" for n, (stop, at) in enumerate(zip("kxb", times, strict=True)))
    frequencies = f"trip_id,start_time,end_time,headway_secs\n{frequency}"
    path = feed(stop_times=STOP_TIMES + calls, frequencies=frequencies)
    rows = read_gtfs(path, date(2026, 3, 28), 1, destinations=["b"])
    assert [(row["service"][12:14], row["from"], f"{row['departs']:%d %H:%M}") for row in rows] == expected


NAMESAKES = {
    "stops": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "a,Aton,50,8\nb,Neustadt,51,8\nb2,Neustadt,51.001,8\nc,Neustadt,54,10\nc1,Gleis 1,54,10,c\nd,Neustadt\n",
    "trips": "service_id,trip_id\n" + "".join(f"weekdays,{stop}\n" for stop in ("b", "b2", "c1", "d")),
    "stop_times": STOP_TIMES
    + "".join(f"{stop},8:00:00,,a,1\n{stop},9:00:00,,{stop},2\n" for stop in ("b", "b2", "c1", "d")),
}


@pytest.mark.parametrize(
    ("wanted", "trips", "name"),
    [("c", ["c1"], "Neustadt (c)"), ("c1", ["c1"], "Neustadt (c)"), ("Neustadt (d)", ["d"], "Neustadt (d)"),
     ("b2", ["b", "b2"], "Neustadt (b)")],
)  # fmt: skip
def test_stations_with_one_name_stay_apart_unless_they_lie_together(feed, wanted, trips, name):
    rows = read_gtfs(feed(**NAMESAKES), FRIDAY, 1, destinations=[wanted], warn=pytest.fail)
    assert [(row["service"].split()[0], row["to"]) for row in rows] == [(trip, name) for trip in trips]


def test_a_shared_name_chooses_all_its_stations_and_says_so(feed):
    with pytest.warns(UserWarning, match=r'"Neustadt \(b\)", "Neustadt \(c\)", "Neustadt \(d\)"'):
        assert len(read_gtfs(feed(**NAMESAKES), FRIDAY, 1, destinations=["Neustadt"])) == 4


@pytest.mark.parametrize(
    ("name", "saved_as", "encoding", "told"),
    [("Köln", "latin-1", None, 1), ("Köln", "utf-16", None, 0), ("Plzeň", "cp1250", "cp1250", 0),
     ("Plzeň", "utf-8", "cp1250", 0)],
)  # fmt: skip
def test_a_feed_in_another_code_page_is_read(feed, name, saved_as, encoding, told):
    stops, warnings = FEED["stops.txt"][1:].replace("Köln", name).replace("Halt", "Süd"), []
    rows = read_gtfs(feed(stops=stops.encode(saved_as)), FRIDAY, 1, ["k"], ["b"], encoding, warnings.append)
    assert [row["from"] for row in rows] == [name]
    assert ["--encoding" in warning and name in warning for warning in warnings] == [True] * told


@pytest.mark.parametrize(
    "changes",
    [
        {"calendar": FEED["calendar.txt"].replace(",1,", ",1.0,")},
        {"stop_times": FEED["stop_times.txt"].replace(",30\n", ",30.0,0.0,0.0\n")},
        {"stop_times": FEED["stop_times.txt"].replace(",", ";")},
        {"stops": FEED["stops.txt"].replace("Köln", "Ko\u0308ln") + ",checked on Monday,\n"},
    ],
)
def test_a_feed_that_was_edited_reads_like_the_clean_one(feed, changes):
    assert read_gtfs(feed(**changes), FRIDAY, 1) == read_gtfs(feed(), FRIDAY, 1)

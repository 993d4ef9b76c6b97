from dataclasses import replace

import pytest
from small_problems import lane, order, plan_of, result_of, shop

from chainpact.analysis.rail import rail_report
from chainpact.io import load_scenario
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

# Table 2 of Jiang, Zhou and Xu: the order, its train, and its PCCT, PCWT and PDCT. Order 5 misses its train.
TABLE_2 = [
    (10, 1, 2.7, 0.2, 1.5),
    (4, 2, 2.8, 0.3, 0.5),
    (2, 2, 2.6, 0.1, 0.5),
    (8, 3, 0.1, 0.1, 1.0),
    (6, 4, 1.5, 0.5, -2.0),
    (7, 5, 2.2, 0.7, 2.5),
    (3, 5, 1.7, 0.2, 0.5),
    (1, 6, 0.4, 0.4, -2.5),
    (9, 8, 0.6, 0.6, 2.5),
]


def plan_of_table_2(scenario):
    times = {row.product: row.time for row in scenario.operations}
    stations = {row.order: row.customer.replace("Customer", "Station") for row in scenario.orders}
    stops = {(row.service, row.to): row for row in scenario.timetable}
    clock, jobs = 0.0, []
    for number, train, *_ in TABLE_2:
        stop, start = stops[f"Train {train}", stations[f"O{number}"]], clock
        clock += times[f"P{number}"]
        jobs.append(
            (
                f"O{number}",
                "Plant",
                [("Line", start, clock)],
                stop.service,
                stop.departs - 0.5,
                stop.arrives + 1,
            )
        )
    return replace(plan_of(*jobs), unserved=("O5",))


def test_the_plan_in_the_paper_has_its_times():
    scenario = load_scenario("rail")
    report = rail_report(result_of(scenario, plan_of_table_2(scenario)))
    found = {row.order: (row.pcct, row.pcwt, row.pdct, row.pdwt) for row in report.orders}
    assert found == {"O5": (None,) * 4} | {f"O{row[0]}": (*row[2:], 0) for row in TABLE_2}
    assert (report.score, report.connections, report.on_time) == (-208.5, 9, 7)


def test_the_best_score_in_the_paper_is_proven():
    result = plan_scenario(load_scenario("rail"), Options())
    report = rail_report(result)
    assert (result.status, report.score, report.connections, report.on_time) == ("optimal", -206.5, 9, 7)
    assert 100 - result.objective == pytest.approx(report.score)


def test_an_early_order_waits_and_an_endless_service_counts_to_the_last_due_date():
    scenario = shop(
        timetable=[lane("service", "T", departs=3, arrives=4, every=5)],
        orders=[order("a/b", early_before=15), order()],
    )
    plan = plan_of(("a%2Fb", "S", [("M", 0, 2)], "T#2", 8, 9), ("O1", "S", [("M", 2, 4)], "Van", 4, 5))
    times = {
        "order": "a/b",
        "service": "T#2",
        "pcct": 16,
        "pcwt": 6,
        "pdct": 11,
        "pdwt": 6,
        "on_time": False,
        "score": 0,
    }
    assert rail_report(result_of(scenario, plan)).to_data() == {
        "format": 1,
        "connections": 1,
        "on_time": 0,
        "score": 0,
        "orders": [times],
    }


def test_a_missed_connection_is_booked_again_in_a_run():
    scenario = shop(
        timetable=[lane("service", "T", departs=2, arrives=4, every=5)],
        couriers=[],
        orders=[order(due=4)],
        events=[{"at": 1, "event": "breakdown", "site": "S", "machine": "M", "duration": 1}],
        replan_every=3,
    )
    (row,) = rail_report(run_scenario(scenario, Options(solver="search"))).orders
    assert (row.service, row.pcwt, row.pdct) == ("T#2", 4, -5)

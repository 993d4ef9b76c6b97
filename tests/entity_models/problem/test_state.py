from small_problems import chain, lane, operation, order, plan_of, shop

from chainpact.entity_models.domain.plan import PlannedJob, Route
from chainpact.entity_models.problem.state import stated_situation
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options


def started(scenario):
    return stated_situation(scenario).started


def test_missing_ends_are_computed():
    progress = [
        {"job": "O1/P", "finish": 3.5},
        {"job": "O1/P", "via": "Truck", "departs": 4},
        {"job": "O1", "start": 9},
    ]
    situation = stated_situation(
        chain(now=10, progress=progress, breaks=[{"site": "S", "start": 10, "end": 12}])
    )
    assert situation.now == 10
    assert situation.started == plan_of(
        ("O1", "S", [("M", 9, 13)]), ("O1/P", "U", [("W", 0.5, 3.5)], "Truck", 4, 8)
    )


def test_stated_times_are_taken_as_given():
    row = {"job": "O1", "start": 0, "finish": 7, "via": "Van", "departs": 8, "arrives": 30}
    assert started(shop(now=9, progress=[row])) == plan_of(("O1", "S", [("M", 0, 7)], "Van", 8, 30))


def test_a_half_made_job_has_no_finish():
    scenario = shop(
        operations=[operation(), operation(machine="N", stage=2)], progress=[{"job": "O1", "start": 0}]
    )
    assert [job.finish for job in started(scenario).jobs] == [None]


def test_an_outsourced_job_finishes_after_its_time():
    scenario = shop(
        outsourcing=[{"site": "S", "product": "A", "time": 6}],
        progress=[{"job": "O1", "outsourced": True, "start": 1}],
    )
    assert started(scenario).jobs == (PlannedJob("O1", "S", True, 7, None, None, None),)


def test_stock_on_site_has_been_used_by_a_started_parent():
    scenario = chain(
        stock=[{"site": "S", "product": "P", "quantity": 1}], progress=[{"job": "O1", "start": 5}]
    )
    assert started(scenario).jobs[1] == PlannedJob("O1/P", "S", False, 5, None, 5, 5)


def test_goods_that_left_together_on_a_fleet_are_one_trip():
    scenario = shop(
        places=[{"place": name, "x": x, "y": 0} for name, x in (("S", 0), ("C", 6), ("D", 2))],
        fleets=[{"fleet": "Vans", "site": "S", "speed": 2, "stop_time": 1}],
        orders=[order(), order("O2", customer="D")],
        progress=[
            {"job": job, "start": start, "via": "Vans", "departs": 4} for job, start in (("O1", 0), ("O2", 2))
        ],
    )
    assert started(scenario).routes == (Route("Vans", 1, 4, ("D", "C"), 12, ("O1", "O2")),)
    assert [job.arrives for job in started(scenario).jobs] == [8, 5]


def test_the_stop_of_a_service_is_found_by_its_destination():
    timetable = [
        lane("service", "T", to=to, departs=3, arrives=at, every=10) for to, at in (("D", 5), ("C", 9))
    ]
    scenario = shop(timetable=timetable, progress=[{"job": "O1", "start": 0, "via": "T#2", "departs": 13}])
    assert started(scenario).jobs[0].arrives == 19


def test_a_started_job_whose_part_came_from_stock_can_be_planned_on():
    stock = [{"site": "S", "product": "P", "quantity": 1}]
    result = plan_scenario(chain(now=6, stock=stock, progress=[{"job": "O1", "start": 5}]), Options())
    assert {job.job: job.finish for job in result.plan.jobs} == {"O1": 7, "O1/P": 5}

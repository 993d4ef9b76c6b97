import math
from dataclasses import replace

from small_problems import chain, event, lane, operation, order, plan_of, problem_of, shop

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.material import Cover, Material
from chainpact.entity_models.domain.plan import Plan, PlannedJob, PlannedOperation, Route
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.build import Border, build_problem, combine
from chainpact.entity_models.problem.model import Due, Option, Stage, Supply, Way

TWO_SITES = {
    "sites": [{"site": name} for name in ("S", "S2", "U")],
    "operations": [operation(), operation(site="S2"), operation("P", "W", 3, site="U")],
    "couriers": [lane("courier", "Van", site) for site in ("S", "S2")],
    "tours": [lane("tour", "Truck", "U", "S", transit=4), lane("tour", "Truck 2", "U", "S2", transit=5)],
}
TWO_STAGES = [operation(), operation(machine="N", stage=2), operation(machine="N2", stage=2, time=5)]


def sites(task):
    return [way.site for way in task.ways]


def machines(task):
    return [[option.machine for option in stage.options] for way in task.ways for stage in way.stages]


def half_made(job, machine="M", start=0, finish=2):
    record = PlannedJob(job, "S", False, None, None, None, None)
    return Plan((record,), (PlannedOperation(job, 1, machine, start, finish),))


def test_quantities_are_resolved():
    task = problem_of(
        shop(
            products=[{"product": "A", "size": 2, "shelf_life": 0, "shelf_life_from": "batch"}],
            operations=[operation(unit_time=1, cost=5, unit_cost=2)],
            outsourcing=[{"site": "S", "product": "A", "unit_time": 3, "unit_cost": 10}],
            holding=[{"site": "S", "cost": 9}, {"site": "S", "product": "A", "cost": 0}],
            orders=[order(quantity=3, early_cost=2, release=1, placed=4, late_cost=None)],
        )
    ).tasks["O1"]
    assert task.ways == (Way("S", stages=(Stage(1, (Option("M", 5, 11),)),)), Way("S", True, time=9, cost=30))
    assert task.due == Due("C", 20, 20, deadline=20, early_rate=6)
    assert (task.load, task.release, task.shelf_life, task.batch_life) == (6, 4, 0, True)


def test_a_part_waits_at_the_rate_of_each_site_that_may_use_it():
    tasks = problem_of(chain(**TWO_SITES, holding=[{"site": "S2", "cost": 3}])).tasks
    assert list(tasks) == ["O1", "O1/P"]
    assert (tasks["O1/P"].parent, tasks["O1/P"].waiting) == ("O1", {"S": 0, "S2": 3})


def test_stock_takes_no_time_and_needs_no_parts():
    scenario = chain(stock=[{"site": "S", "product": "A", "quantity": 1}])
    jobs = explode(scenario, Material({"O1": Cover("stock", "S")}))
    tasks = build_problem(scenario, jobs, Situation()).tasks
    assert [task.ways for task in tasks.values()] == [(Way("S"),)]


def test_a_site_that_no_part_reaches_is_left_out():
    cancelled = [event(0, "cancellation", transport="Truck")]
    assert sites(problem_of(chain(**TWO_SITES), events=cancelled).tasks["O1"]) == ["S2"]
    assert [task.ways for task in problem_of(chain(), events=cancelled).tasks.values()] == [(), ()]


def test_a_part_that_has_left_is_a_firm_supply_and_fixes_the_site():
    scenario = chain(**TWO_SITES, holding=[{"site": "S2", "cost": 3}], orders=[order(unserved_cost=1)])
    problem = problem_of(scenario, 4, plan_of(("O1/P", "U", [("W", 0, 3)], "Truck 2", 3, 8)))
    (task,) = problem.tasks.values()
    assert (sites(task), task.supplies) == (["S2"], (Supply("O1/P", "S2", 8, 8, 3, 3),))
    assert task.due.unserved_cost is None
    assert [carrier.name for carrier in problem.carriers] == ["Van"]


def test_started_work_is_not_planned_again():
    scenario = shop(operations=TWO_STAGES, outsourcing=[{"site": "S", "product": "A"}])
    problem = problem_of(scenario, 1, half_made("O1"))
    assert (machines(problem.tasks["O1"]), problem.tasks["O1"].release) == ([["N", "N2"]], 2)
    assert [machine.free for machine in problem.plants["S"].machines.values()] == [2, 1, 1]
    finished = problem_of(scenario, 3, plan_of(("O1", "S", [("M", 0, 2), ("N", 2, 4)])))
    assert finished.tasks["O1"].ways == (Way("S", finished=4),)


def test_a_due_change_moves_the_implied_dates_of_every_lot():
    scenario = shop(
        orders=[order(quantity=2, lot_size=1, late_cost=None), order("O2", early_before=3, deadline=40)]
    )
    changes = [event(1, "due_change", order=name, due=30) for name in ("O1", "O2")]
    dues = [task.due for task in problem_of(scenario, 1, events=changes).tasks.values()]
    assert [(due.early_before, due.due, due.deadline) for due in dues] == [
        (30, 30, 30),
        (30, 30, 30),
        (3, 30, 40),
    ]


def test_cancelled_and_abandoned_orders_have_no_tasks():
    scenario = chain(orders=[order(quantity=2, lot_size=1), order("O1#9"), order("O2"), order("O3")])
    started = Plan(undelivered={"O2": 0}, unserved=("O3",))
    problem = problem_of(scenario, 1, started, events=[event(1, "order_cancelled", order="O1")])
    assert list(problem.tasks) == ["O1#9", "O1#9/P"]


def test_the_border_stands_in_for_the_rest_of_the_chain():
    whole = chain(**TWO_SITES)
    jobs, due, supply = explode(whole), Due("S", 5, 9), Supply("O1/P", "S2", 7, 7)
    supplier = build_problem(whole, {"O1/P": jobs["O1/P"]}, Situation(), Border(dues={"O1/P": due}))
    assert [(task.parent, task.due) for task in supplier.tasks.values()] == [(None, due)]
    buyer = build_problem(whole, {"O1": jobs["O1"]}, Situation(), Border(supplies={"O1": (supply,)}))
    assert (sites(buyer.tasks["O1"]), buyer.tasks["O1"].supplies) == (["S2"], (supply,))
    assert sites(problem_of(whole, border=Border(sites={"O1": "S"})).tasks["O1"]) == ["S"]


def test_pins_fix_machine_and_transport():
    pins = [{"job": "O1", "machine": "N2", "transport": "Van"}]
    scenario = shop(operations=TWO_STAGES, outsourcing=[{"site": "S", "product": "A"}], pins=pins)
    task = problem_of(scenario).tasks["O1"]
    assert (len(task.ways), machines(task), task.booked) == (1, [["M"], ["N2"]], "Van")


def test_frozen_work_keeps_machine_sequence_and_vehicle():
    scenario = shop(operations=TWO_STAGES, orders=[order(), order("O2")], frozen=5)
    standing = plan_of(
        ("O1", "S", [("M", 2, 4), ("N2", 5, 10)], "Van", 10, 11),
        ("O2", "S", [("M", 0, 2), ("N", 2, 4)], "Van", 4, 5),
    )
    problem = problem_of(scenario, standing=standing)
    assert [machines(task) for task in problem.tasks.values()] == [[["M"], ["N", "N2"]], [["M"], ["N"]]]
    assert [task.booked for task in problem.tasks.values()] == [None, "Van"]
    assert problem.plants["S"].machines["M"].queue == (("O2", 1), ("O1", 1))


def test_frozen_work_thaws_when_an_event_cuts_its_site_off():
    standing = plan_of(("O1", "S", [("M", 7, 9)], "Van", 9, 9), ("O1/P", "U", [("W", 0, 3)], "Truck", 3, 7))
    events = [event(0, "cancellation", transport="Truck")]
    problem = problem_of(chain(**TWO_SITES, frozen=99), standing=standing, events=events)
    assert (sites(problem.tasks["O1"]), problem.plants["S"].machines["M"].queue) == (["S2"], ())
    assert problem.plants["U"].machines["W"].queue == (("O1/P", 1),)


def test_a_permutation_site_keeps_the_order_that_has_begun():
    scenario = shop(
        sites=[{"site": "S", "permutation": True}], operations=TWO_STAGES, orders=[order(), order("O2")]
    )
    ahead = plan_of(("O2", "S", [("M", 2, 4), ("N", 4, 6)]))
    problem = problem_of(scenario, 5, combine(half_made("O1"), ahead))
    assert problem.plants["S"].started_order == ("O1",)
    assert machines(problem.tasks["O1"]) == [["N2"]]  # On N it would now follow O2, which it led on M.


def test_combine_joins_past_and_future():
    route = Route("Vans", 1, 0, ("C",), 2)
    future = Plan((PlannedJob("O1", "S", False, 4, "Van", 4, 5),), (PlannedOperation("O1", 2, "N", 2, 4),))
    whole = combine(replace(half_made("O1"), routes=(route,)), replace(future, undelivered={"O2": math.pi}))
    expected = plan_of(("O1", "S", [("M", 0, 2), ("N", 2, 4)], "Van", 4, 5))
    assert whole == replace(expected, routes=(route,), undelivered={"O2": math.pi})

"""What a plan with routes is worth to a planner."""

from collections.abc import Mapping

from ...domain.plan import Plan, Route
from ...problem.driving import destinations, drive, windows_from
from ...problem.fleets import RoutedFleet
from ...problem.model import Problem
from ...problem.score import score
from ...problem.solution import Score


def score_routes(problem: Problem, plan: Plan) -> Score:
    """Score a feasible plan, the fleets' cost included. Trips that carry none of the tasks are ignored."""
    routes = [route for route in plan.routes if any(job in problem.tasks for job in route.jobs)]
    places = destinations(problem, plan)
    total = score(problem, plan)
    for fleet in problem.fleets:
        own = [route for route in routes if route.fleet == fleet.name]
        total = total._replace(
            rebooked=total.rebooked + _moved(fleet, own),
            cost=total.cost
            + _vehicles_cost(fleet, own)
            + sum(_trip_cost(problem, fleet, route, places) for route in own),
        )
    return total


def _moved(fleet: RoutedFleet, routes: list[Route]) -> int:
    return sum(fleet.kept.get(job, route.vehicle) != route.vehicle for route in routes for job in route.jobs)


def _vehicles_cost(fleet: RoutedFleet, routes: list[Route]) -> float:
    new = {route.vehicle for route in routes} - {vehicle.number for vehicle in fleet.vehicles if vehicle.run}
    last_return = max([fleet.busy_until, *(route.returns for route in routes)])
    return fleet.cost * len(new) + fleet.return_cost * last_return


def _trip_cost(problem: Problem, fleet: RoutedFleet, route: Route, places: Mapping[str, str]) -> float:
    driven = drive(fleet, windows_from(fleet, route.departs)[0].network, route, {})
    cargo = [problem.tasks[job] for job in route.jobs if job in problem.tasks]
    return driven.distance_cost + sum(driven.tolls[places[task.id]] * task.load for task in cargo)

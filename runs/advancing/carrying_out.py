"""Carries a result out up to some time."""

from ...entity_models.domain.demand import Order
from ...entity_models.domain.events import Event
from ...entity_models.domain.jobs import explode
from ...entity_models.problem.amendments import Amendments
from ...entity_models.problem.past import combine
from ...entity_models.problem.state import stated_situation
from ...results.json_form import with_orders
from ...results.result import Result, Round
from ..simulation.execution.events import apply_event
from ..simulation.execution.floor import Floor


def floor_at(result: Result, time: float) -> Floor:
    """A run is followed round by round, so that the plan ahead knows nothing of what happened later."""
    events = tuple(row.event for row in result.events)
    if result.rounds is not None:
        return _run_until(result, events, time).at(time)
    scenario = with_orders(result.scenario, result.added_orders)
    started = stated_situation(scenario, events).started
    floor = Floor(scenario, explode(scenario, started.material), scenario.now, started, events=events)
    return floor.following(result.plan).at(time)


def _run_until(result: Result, events: tuple[Event, ...], time: float) -> Floor:
    scenario, amendments = result.scenario, Amendments()
    own = {order.order for order in scenario.orders}
    orders = [*scenario.orders, *(order for order in result.added_orders if order.order not in own)]
    timeline: list[tuple[float, Event | Order | Round]] = [(event.at, event) for event in events]
    timeline += [(order.placed, order) for order in orders]
    timeline += [(held.at, held) for held in result.rounds or () if held.replanned]
    floor = Floor.opening(scenario, scenario.orders)
    for at, entry in sorted(timeline, key=lambda each: max(each[0], scenario.now)):
        if at > time + floor.instant:
            break
        floor = floor.at(max(at, floor.now))
        if isinstance(entry, Round):
            floor = floor.following(combine(floor.started, entry.plan))
        elif isinstance(entry, Order):
            is_known = entry.order in own or entry.order in amendments.orders
            floor = floor if is_known else floor.with_orders([entry])
        else:
            if entry.event == "quantity_change":
                # The cancellations that this takes are among the run's events.
                amendments, _ = amendments.after(
                    entry, floor.scenario.orders, floor.jobs, floor.started, floor.events
                )
                floor = floor.amended(amendments.orders.values())
            floor = apply_event(floor, entry)
    return floor

"""The floor together with its future: the orders and events still to come, which no planner sees."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...entity_models.domain.demand import Order
from ...entity_models.domain.events import Event
from ...entity_models.domain.scenario import Scenario
from ...entity_models.problem.amendments import Amendments, half_done
from ...results.result import EventEffect
from .archive import Archive
from .execution.effects import HARMLESS, NO_EFFECT, effect_of, quantity_effect
from .execution.events import apply_event
from .execution.floor import Floor, last_moment
from .execution.journeys import next_transit
from .perturbations import Drawn

# These can make room for an order that was left out.
_RELIEF = ("capacity_change", "order_cancelled", "quantity_change")


class Coming(NamedTuple):
    event: Event
    is_drawn: bool = False


@dataclass(frozen=True, slots=True)
class World:
    """`orders` and `events` are still to come, the next one first. `has_news` is for the next round.

    `notes` tell of the stated events that had no effect.
    """

    floor: Floor
    seed: int
    orders: tuple[Order, ...]
    events: tuple[Coming, ...]
    transits: tuple[Event, ...] = ()
    effects: tuple[EventEffect, ...] = ()
    notes: tuple[str, ...] = ()
    has_news: bool = True
    archive: Archive = field(default_factory=Archive)
    amendments: Amendments = field(default_factory=Amendments)

    @staticmethod
    def of(scenario: Scenario, drawn: Drawn, seed: int) -> "World":
        floor = Floor.opening(scenario, ())
        orders = sorted((*scenario.orders, *drawn.orders), key=lambda order: order.placed)
        world = World(floor, seed, tuple(orders), tuple(Coming(event, True) for event in drawn.events))
        return world.expecting(*scenario.events)._with_orders_until(scenario.now)

    def expecting(self, *events: Event) -> "World":
        coming = [*self.events, *(Coming(event) for event in events if event.event != "transit")]
        transits = (*self.transits, *(event for event in events if event.event == "transit"))
        return replace(self, events=tuple(sorted(coming, key=lambda each: each.event.at)), transits=transits)

    def awaiting(self, order: Order) -> "World":
        return replace(self, orders=tuple(sorted((*self.orders, order), key=lambda order: order.placed)))

    def next_moment(self) -> float:
        """When something next happens that the planners do not expect."""
        coming = self._next_event()
        return min(
            self.orders[0].placed if self.orders else math.inf, coming.event.at if coming else math.inf
        )

    def until(self, time: float, stop_at_news: bool) -> "World":
        """Carries on up to `time`, with all that happens at that instant. Nothing happens after the end."""
        world = self
        # Two ways of working out one time can differ in the last digit.
        while (moment := max(world.next_moment(), world.floor.now)) <= time + 8 * math.ulp(time):
            if world.is_over(moment - 2 * self.floor.instant):
                break
            world = replace(world, floor=world.floor.at(moment))._with_orders_until(moment)
            if (coming := world._next_event()) and coming.event.at <= moment:
                world = world._after(coming)
            time = moment if stop_at_news else max(time, moment)
        return replace(world, floor=world.floor.at(time))

    def is_over(self, time: float) -> bool:
        """Whether every order is delivered, cancelled or given up by then."""
        if (
            self.orders
            or last_moment(self.floor.standing) > time + self.floor.instant
            or self.floor.unplanned_roots()
        ):
            return False
        if not self.floor.ahead.undelivered and not self.floor.ahead.unserved:
            return True
        return not self.has_news and all(c.is_drawn or c.event.event not in _RELIEF for c in self.events)

    def closed(self) -> "World":
        """Stated events that come after the end are recorded all the same."""
        world = replace(self, events=tuple(coming for coming in self.events if not coming.is_drawn))
        while world.events:
            floor = world.floor.at(max(world.floor.now + 2 * self.floor.instant, world.events[0].event.at))
            world = replace(world, floor=floor)._after(world.events[0], f"{NO_EFFECT}: the run had ended.")
        return world

    def _next_event(self) -> Coming | None:
        transit = next_transit(self.floor, self.seed, self.transits)
        if transit and not (self.events and self.events[0].event.at <= transit.at + self.floor.instant):
            return Coming(transit, True)
        return self.events[0] if self.events else None

    def _with_orders_until(self, time: float) -> "World":
        count = next((n for n, order in enumerate(self.orders) if order.placed > time), len(self.orders))
        if not count:
            return self
        floor = self.floor.with_orders(self.orders[:count])
        return replace(self, floor=floor, orders=self.orders[count:], has_news=True)

    def _after(self, coming: Coming, harmless: str = HARMLESS) -> "World":
        world = self if coming.event.event == "transit" else replace(self, events=self.events[1:])
        if coming.event.event == "quantity_change" and self.archive.effect_of(coming.event) is None:
            return world._after_new_quantity(coming.event)
        for event in self.amendments.spread(coming.event):
            world = world._hit(coming._replace(event=event), harmless)
        return world

    def _after_new_quantity(self, event: Event) -> "World":
        """A lower quantity waits until none of the order's jobs is between two stages."""
        floor, event = self.floor, event.model_copy(update={"at": max(event.at, self.floor.now)})
        orders = (*floor.scenario.orders, *self.orders)
        amendments, cancelled = self.amendments.after(event, orders, floor.jobs, floor.started, floor.events)
        unfinished = half_done(cancelled, floor.jobs, floor.started)
        if finishes := [row.finish for row in floor.ahead.jobs if row.job in unfinished and row.finish]:
            return self.expecting(event.model_copy(update={"at": max(*finishes, event.at + floor.instant)}))
        changed = [row for name, row in amendments.orders.items() if row != self.amendments.orders.get(name)]
        waiting = {order.order for order in self.orders}
        floor = floor.amended(order for order in changed if order.order not in waiting)
        world = replace(
            self,
            floor=apply_event(floor, event),
            orders=tuple(amendments.orders.get(order.order, order) for order in self.orders),
            amendments=amendments,
        )._noting(Coming(event), quantity_effect(event, changed, cancelled))
        for cancellation in cancelled:
            world = world._hit(Coming(cancellation), HARMLESS)
        return world

    def _hit(self, coming: Coming, harmless: str) -> "World":
        event, floor = coming.event, self.floor
        if (effect := self.archive.effect_of(event)) is None:
            floor = apply_event(floor, event)
            event = floor.events[-1]
            effect = effect_of(event, self.floor, floor).replace(HARMLESS, harmless)
        return replace(self, floor=floor)._noting(coming._replace(event=event), effect)

    def _noting(self, coming: Coming, effect: str) -> "World":
        event, is_void = coming.event, effect.startswith(NO_EFFECT)
        note = f"The {event.event} event at {event.at:.15g}: {effect[0].lower()}{effect[1:]}"
        return replace(
            self,
            effects=(*self.effects, EventEffect(event, effect)),
            notes=(*self.notes, note) if is_void and not coming.is_drawn else self.notes,
            has_news=self.has_news or not is_void,
        )

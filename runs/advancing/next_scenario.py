"""The next scenario: today's tables without what is over, and with the state at that time."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from ...entity_models.domain.checksum import checksum_of
from ...entity_models.domain.columns import Kind, Row
from ...entity_models.domain.demand import Order, Pin, Progress
from ...entity_models.domain.events import Event
from ...entity_models.domain.jobs import lineage, lots_of, root_of
from ...entity_models.domain.plan import Agreement
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.timetables import Timetable
from ...entity_models.domain.tolerance import Tolerance
from ...entity_models.domain.transport import Tour
from ...entity_models.problem.state import stated_situation
from ...errors import InputError
from ...io.clock import date_of, show_time, time_of
from ...io.tables import columns_of
from ...results.result import Result
from ...words import counted
from ..simulation.execution.floor import Floor
from .carrying_out import floor_at
from .goods import Goods
from .state_tables import StateTables

_Row = TypeVar("_Row", bound=Row)
_CHOICES = ("site", "machine", "start", "transport")
_TEMPORARY = ("breakdown", "slowdown", "road_closed", "silence")


def advance(result: Result, to: float, warn: Callable[[str], object]) -> Scenario:
    scenario = result.scenario
    if to < scenario.now:
        times = show_time(to, scenario), show_time(scenario.now, scenario)
        raise InputError(f"{times[0]} is before the result begins, at {times[1]}. Give a later time.")
    floor = floor_at(result, to)
    goods = Goods(floor)
    state = StateTables(floor, goods)
    stated: dict[str, Iterable[Row]] = {
        "stock": state.stock(),
        "progress": state.progress(),
        "machines": state.machines(),
        "schedule": state.schedule(),
        "trips": state.trips(),
        "agreements": state.agreements(_agreed(result, to + floor.instant)),
    }
    tables = {name: tuple(_to_the_second(row, floor) for row in rows) for name, rows in stated.items()}
    remaining = _Remaining(floor, goods)
    unforeseen = [row for row in scenario.events if row.at <= to and row not in scenario.past_events]
    if result.rounds is None and unforeseen:
        warn(
            f"{counted(len(unforeseen), 'event')} up to {show_time(to, scenario)} did not happen in this "
            "plan. What did happen and still matters must be entered again."
        )
    events = remaining.events(_still_to_come(result, floor))
    following = Scenario.model_validate(
        dict(scenario) | tables | remaining.tables() | {"now": to, "events": events}
    )
    following = following.model_copy(update={"progress": tuple(_without_computed_ends(following))})
    checksum = checksum_of(following, following.past_events) if following.schedule else None
    return Scenario.model_validate(dict(following) | {"checksum": checksum})


def _agreed(result: Result, time: float) -> Iterable[Agreement]:
    if result.rounds is None:
        return result.agreements
    return [held for held in result.rounds if held.replanned and held.at <= time][-1].agreements


def _still_to_come(result: Result, floor: Floor) -> list[Event]:
    """The later events, and each lower quantity that is still waiting for work to be finished."""
    scenario, done = result.scenario, {(row.order, row.quantity) for row in floor.events}
    known = scenario.past_events if result.rounds is None else scenario.events
    waiting = (row for row in known if row.quantity and (row.order, row.quantity) not in done)
    later = [row for row in scenario.events if row.at > floor.now + floor.instant]
    return later + [row for row in waiting if row not in later]


def _to_the_second(row: _Row, floor: Floor) -> _Row:
    """Only a time that is exactly some second is written as a date, and sums of minutes seldom are."""
    exact = {}
    for column in columns_of(type(row)).values():
        time = getattr(row, column.attribute)
        if column.kind is Kind.MOMENT and time is not None and (date := date_of(time, floor.scenario)):
            second = time_of(date, floor.scenario)
            exact[column.attribute] = second if abs(second - time) <= floor.tolerance.noise else time
    return row.model_copy(update=exact)


def _without_computed_ends(scenario: Scenario) -> Iterator[Progress]:
    """An end that lies ahead is left blank where it can be computed, so that it follows a new event."""
    fleets = {row.fleet for row in scenario.fleets}

    def blank(row: Progress) -> Progress:
        column = "arrives" if row.via else "finish"
        is_open = (
            (getattr(row, column) or 0.0) > scenario.now
            and row.via not in fleets
            and (row.via or row.start is not None)
        )
        return row.model_copy(update={column: None}) if is_open else row

    rows = tuple(map(blank, scenario.progress))
    computed = stated_situation(scenario.model_copy(update={"progress": rows})).started
    ends: dict[tuple[str, int | None], float | None] = {
        (row.job, None): row.arrives if row.via else row.finish for row in computed.jobs
    }
    ends |= {(row.job, row.stage): row.finish for row in computed.operations}
    for row, short in zip(scenario.progress, rows, strict=True):
        end, stated = ends.get((row.job, row.stage)), row.arrives if row.via else row.finish
        is_same = end is not None and stated is not None and abs(end - stated) <= Tolerance.of(scenario).noise
        yield short if is_same else row


class _Remaining:
    """The orders and vehicles that are not over, and the rows that name them."""

    def __init__(self, floor: Floor, goods: Goods) -> None:
        self._floor, self._goods, self._scenario = floor, goods, floor.scenario
        self._timetable = Timetable(floor.scenario, floor.events)
        self._arrivals = {
            row.via: row.arrives or 0.0
            for row in sorted(floor.started.jobs, key=lambda row: row.arrives or 0.0)
            if row.via
        }
        self._under_way = {goods.past.jobs[job].via for job, state in goods.states.items() if state == "sent"}
        self._gone = {
            row.tour for row in self._scenario.tours if row.tour in self._arrivals
        } - self._under_way
        once = (
            name for name, rows in self._timetable.services.items() if all(row.every is None for row in rows)
        )
        self._gone |= set(filter(self._is_over, once))

    def tables(self) -> dict[str, Sequence[Row]]:
        scenario = self._scenario
        tables: dict[str, Sequence[Row]] = {
            "orders": tuple(self._orders()),
            "tours": tuple(self._tours()),
            "timetable": tuple(row for row in scenario.timetable if row.service not in self._gone),
            "pins": tuple(self._pins()),
        }
        for name in "shifts", "breaks", "perturbations", "partners":
            tables[name] = tuple(filter(self._names_nothing_gone, getattr(scenario, name)))
        return tables

    def events(self, coming: Iterable[Event]) -> tuple[Event, ...]:
        lasting = filter(self._lasts, self._floor.events)
        return tuple(row for row in (*lasting, *coming) if self._names_nothing_gone(row))

    def _is_over(self, run: str) -> bool:
        stops = self._timetable.run(run)
        return (
            bool(stops)
            and run not in self._under_way
            and all(row.departs < self._floor.now - self._floor.instant for row in stops)
        )

    def _names_nothing_gone(self, row: Row) -> bool:
        order, transport = vars(row).get("order"), vars(row).get("transport")
        return transport not in self._gone and (order is None or order in self._goods.orders)

    def _lasts(self, event: Event) -> bool:
        """Whether it still has an effect that the orders, the stock and the progress do not show."""
        is_running = event.at + (event.duration or 0.0) > self._floor.now
        if event.event in _TEMPORARY:
            return is_running
        if event.transport is None or event.event == "transit" or self._is_over(event.transport):
            return False
        if any(row.tour == event.transport for row in self._scenario.tours):
            return event.transport not in self._arrivals
        return event.event != "delay" or is_running or bool(self._timetable.run(event.transport))

    def _orders(self) -> Iterator[Order]:
        """One that the plan has is known from now on, but its work waits until it was to be placed."""
        now = self._floor.now
        dues = {event.order: event.due for event in self._floor.events if event.event == "due_change"}
        planned = self._goods.planned.jobs.keys() | self._goods.left_out
        for order in self._scenario.orders:
            if order.order in self._goods.orders:
                changes = {"due": dues.get(order.order, order.due)}
                if order.placed > now and not planned.isdisjoint(lots_of(order)):
                    changes |= {"placed": now, "release": max(order.release, order.placed)}
                yield order.model_copy(update=changes)

    def _tours(self) -> Iterator[Tour]:
        for tour in self._scenario.tours:
            if isinstance(tour.available, str) and tour.available in self._gone:
                tour = tour.model_copy(update={"available": self._arrivals[tour.available]})
            if tour.tour not in self._gone:
                yield tour

    def _pins(self) -> Iterator[Pin]:
        goods = self._goods
        orders = (order for order in self._scenario.orders if order.order in goods.orders)
        roots = {root for order in orders for root in lots_of(order)}
        begun = {name for job in goods.past.jobs for name in lineage(job)}
        for pin in self._scenario.pins:
            cells: dict[str, Any] = vars(pin) | dict.fromkeys(
                self._settled(pin, begun) if root_of(pin.job) in roots else _CHOICES
            )
            if cells["machine"] is None and cells["start"] is None:
                cells["stage"] = None
            if any(cells[name] is not None for name in _CHOICES):
                yield Pin(**cells)

    def _settled(self, pin: Pin, begun: Collection[str]) -> Iterator[str]:
        """The choices of a pin that the past has made."""
        goods, jobs = self._goods, self._floor.jobs
        if pin.start is not None and pin.start < self._floor.now - self._floor.instant:
            yield "start"
        if pin.transport in self._gone:
            yield "transport"
        if root_of(pin.job) in goods.left_out:
            return
        # A pin may name a part that the plan does not need, as the job above it comes from stock.
        job = next(jobs[name] for name in lineage(pin.job) if name in jobs)
        is_in_pieces = job.cover.source in ("split", "transfer") and job.id in begun
        if job.id not in goods.states or goods.past.has_left(job.id) or is_in_pieces:
            yield from _CHOICES
        elif goods.job(job.id).cover.source != job.cover.source:
            yield from ("site", "machine", "start")

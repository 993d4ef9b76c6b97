"""A result as flat tables, for CSV files, the workbook, DataFrames, the terminal and the report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial

from ..entity_models.domain.scenario import Settings
from ..io.clock import date_of, show_roughly
from ..io.spreadsheets import Sheet
from ..results.changes import Change, changes_of
from ..results.ledger import Ledger
from ..results.machines import Load, changeovers, feeder_changeovers, machine_loads
from ..results.material import (
    MadeLot,
    Purchase,
    StockLevel,
    Supply,
    made_lots,
    projected_stock,
    purchases,
    supplies,
)
from ..results.news import News, news_of
from .statement import PaidDate, StatementLine, paid_dates, statement

Rows = Iterable[Sequence[object]]
MOMENTS = frozenset(
    {
        "arrives",
        "at",
        "date",
        "departs",
        "due",
        "finish",
        "order_date",
        "ready",
        "returns",
        "setup_start",
        "start",
        "was",
    }
)


@dataclass(frozen=True, slots=True)
class _Table:
    columns: str
    rows: Callable[[Ledger], Rows]


def result_table(ledger: Ledger, name: str) -> Sheet:
    """Points in time are numbers here."""
    table = TABLES[name]
    return Sheet(table.columns.split(), list(table.rows(ledger)))


def result_tables(ledger: Ledger, dates: bool = True) -> dict[str, Sheet]:
    """Every table. Points in time are dates if the scenario has a `start`, unless `dates` is false."""
    tables = {name: result_table(ledger, name) for name in TABLES}
    if not dates or ledger.scenario.start is None:
        return tables
    return {name: _with_moments(sheet, ledger.scenario, date_of) for name, sheet in tables.items()}


def readable(sheet: Sheet, settings: Settings) -> Sheet:
    """With dates as text, headings as words, and no column that is empty throughout."""
    sheet = sheet if settings.start is None else _with_moments(sheet, settings, show_roughly)
    kept = [n for n in range(len(sheet.columns)) if any(row[n] not in (None, "") for row in sheet.rows)]
    headings = [sheet.columns[n].replace("_", " ").capitalize() for n in kept]
    return Sheet(headings, [[row[n] for n in kept] for row in sheet.rows])


def _with_moments(sheet: Sheet, settings: Settings, show: Callable[[float, Settings], object]) -> Sheet:
    def cell(column: str, value: object) -> object:
        is_moment = column in MOMENTS and isinstance(value, int | float)
        return (show(value, settings) or value) if is_moment else value  # type: ignore[arg-type]

    return replace(sheet, rows=[list(map(cell, sheet.columns, row)) for row in sheet.rows])


def _costs(ledger: Ledger) -> Rows:
    yield from ((kind, amount) for kind, amount in ledger.cost.items() if kind != "total")
    yield "total", ledger.cost["total"]


def _entities(ledger: Ledger) -> Rows:
    for row in ledger.accounts:
        yield row.entity, row.cost, row.compensation, row.gain, row.dates_kept, row.status, row.bound


def _orders(ledger: Ledger) -> Rows:
    for outcome in ledger.orders:
        order = outcome.order
        slack = None if outcome.slack is None else round(outcome.slack, 9)
        wanted = (order.order, order.product, order.quantity, order.customer, outcome.due)
        yield *wanted, outcome.arrives, slack, outcome.status


def _jobs(ledger: Ledger) -> Rows:
    for job in ledger.own_jobs(ledger.result.plan):
        made = (job.site, job.outsourced, job.finish)
        yield *_goods(ledger, job.job), *made, job.via, ledger.destination(job.job), job.departs, job.arrives


def _operations(ledger: Ledger) -> Rows:
    setups, of_feeders = changeovers(ledger, ledger.result.plan), feeder_changeovers(ledger)
    for site, step in ledger.own_operations(ledger.result.plan):
        own = setups.get(step)
        text = "; ".join(str(each) for each in (own, of_feeders.get(step)) if each) or None
        setup = (text, own.start, own.time) if own else (text, None, None)
        yield site, step.machine, step.start, step.finish, *_goods(ledger, step.job), step.stage, *setup


def _transports(ledger: Ledger) -> Rows:
    for trip in ledger.trips(ledger.result.plan):
        carrier = ledger.carrier(trip.transport)
        load = sum(ledger.jobs[job.job].load for job in trip.cargo)
        way = (trip.origin, ", ".join(trip.stops), trip.departs, trip.arrives, trip.returns)
        yield trip.transport, carrier.kind, trip.vehicle, *way, len(trip.cargo), load, carrier.capacity


def _loads(ledger: Ledger) -> Rows:
    for trip in ledger.trips(ledger.result.plan):
        for job in trip.cargo:
            way = (job.site, ledger.destination(job.job), job.departs, job.arrives)
            yield trip.transport, trip.vehicle, *way, *_goods(ledger, job.job), ledger.jobs[job.job].load


def _agreed_dates(ledger: Ledger) -> Rows:
    for row in ledger.agreements:
        yield *_goods(ledger, row.job), row.supplier, row.buyer, row.site, row.date, ledger.arrival(row.job)


def _rounds(ledger: Ledger) -> Rows:
    for number, row in enumerate(ledger.result.rounds or (), start=1):
        if ledger.entity is None:
            talk = (len(row.waves[1:]), row.messages, row.date_changes)
            yield number, row.at, row.replanned, row.cost, row.fallback_cost, *talk, row.seconds


def _waves(ledger: Ledger) -> Rows:
    yield from (astuple(wave) for wave in ledger.result.waves if ledger.entity is None)


def _rail(ledger: Ledger) -> Rows:
    if ledger.scenario.timetable and ledger.entity is None:
        from ..analysis.rail import rail_report

        yield from map(astuple, rail_report(ledger.result).orders)


def _goods(ledger: Ledger, name: str) -> tuple[str, str | None, str, float]:
    job = ledger.jobs[name]
    return ledger.name(name), ledger.order_of(name), job.product, job.quantity


_GOODS = "job order product quantity"
TABLES = {
    "costs": _Table("kind cost", _costs),
    "entities": _Table("entity cost compensation gain dates_kept status bound", _entities),
    "payments": _Table(" ".join(StatementLine._fields), statement),
    "paid_dates": _Table(" ".join(PaidDate._fields), paid_dates),
    "changes": _Table(" ".join(Change._fields), changes_of),
    "orders": _Table("order product quantity customer due arrives slack status", _orders),
    "operations": _Table(
        f"site machine start finish {_GOODS} stage changeover setup_start setup_time", _operations
    ),
    "load_by_day": _Table(" ".join(Load._fields), partial(machine_loads, days=1)),
    "load_by_week": _Table(" ".join(Load._fields), partial(machine_loads, days=7)),
    "transports": _Table(
        "transport kind vehicle from to departs arrives returns jobs load capacity", _transports
    ),
    "loads": _Table(f"transport vehicle from to departs arrives {_GOODS} load", _loads),
    "agreed_dates": _Table(f"{_GOODS} supplier buyer site date arrives", _agreed_dates),
    "jobs": _Table(f"{_GOODS} site outsourced finish via to departs arrives", _jobs),
    "supplies": _Table(" ".join(Supply._fields), supplies),
    "purchases": _Table(" ".join(Purchase._fields), purchases),
    "lots": _Table(" ".join(MadeLot._fields), made_lots),
    "projected_stock": _Table(" ".join(StockLevel._fields), projected_stock),
    "rail": _Table("order service pcct pcwt pdct pdwt on_time score", _rail),
    "events": _Table(" ".join(News._fields), news_of),
    "rounds": _Table("round at replanned cost fallback_cost waves messages date_changes seconds", _rounds),
    "waves": _Table("wave cost messages round_trips", _waves),
}

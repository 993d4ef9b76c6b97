"""The JSON form of a result and of a plan, both ways."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, TypeVar, get_args
from urllib.parse import unquote

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from ..entity_models.domain.demand import Order
from ..entity_models.domain.events import Event
from ..entity_models.domain.jobs import MADE, BillOfMaterials, encode_name, explode, lots_of, root_of
from ..entity_models.domain.material import Material, Source
from ..entity_models.domain.plan import Plan
from ..entity_models.domain.scenario import Scenario
from ..entity_models.problem.amendments import known_at_now
from ..errors import InputError, quoted
from ..io import limits
from ..io.loading import build_scenario
from ..io.tables import columns_of
from ..io.writing import row_to_data, scenario_to_data
from .result import EventEffect, Result, Round
from .sources import SourceRow, beyond, legs, material_of, source_rows, with_stock_inferred

FORMAT = 2
# Of the other answers in JSON: verdicts, explanations and transcripts.
ANSWER_FORMAT = 1
Data = dict[str, Any]
T = TypeVar("T")

_JOB_DEFAULTS = {"outsourced": False, "finish": None, "via": None, "departs": None, "arrives": None}
# Each level of a bill of materials may add a split and a warehouse.
_DEEPEST_JOB = 3 * limits.BILL_DEPTH
_HEAD = ("status", "bound", "seconds", "cost", "entities")
_LAID_OUT_BY_HAND = {"scenario", "plan", "rounds", "events", "added_orders", "transcript"}


@dataclass(frozen=True, slots=True)
class Claim:
    """What a result file says about a plan, for `check`.

    A plan's `events` are those up to `now`. `missed` is None where it declares misses but names none.
    `quantities` are those that it states for jobs.
    """

    scenario: Scenario
    plan: Plan
    total: float | None
    events: tuple[Event, ...]
    missed: tuple[str, ...] | None
    is_format_1: bool = False
    quantities: Mapping[str, float] = field(default_factory=dict)


def result_to_data(result: Result) -> Data:
    """Everything in a result but its transcript, ready for `json.dumps`."""
    rest = _dump(Result, result, exclude=_LAID_OUT_BY_HAND)
    data = {"format": FORMAT, **{name: rest.pop(name) for name in _HEAD}}
    data |= plan_to_data(result.plan, with_orders(result.scenario, result.added_orders)) | rest
    if result.rounds is not None:
        data["rounds"] = [_round_to_data(round_) for round_ in result.rounds]
    if result.rounds is not None or result.events:
        data["events"] = [{**row_to_data(entry.event), "effect": entry.effect} for entry in result.events]
        data["added_orders"] = [row_to_data(order) for order in result.added_orders]
    return data | {"scenario": scenario_to_data(result.scenario)}


def result_from_data(data: object, source: str = "result") -> Result:
    top = _top(data, source)
    if "scenario" not in top:
        raise _fault(
            source, "it holds no scenario, so chainpact did not write it. Use a result.json of --out."
        )
    scenario = build_scenario(_mapping(top["scenario"], f"{source}, scenario"), warn=lambda _: None)
    plain = {part.name: top[part.name] for part in fields(Result) if part.name in top}
    plain = {name: value for name, value in plain.items() if name not in _LAID_OUT_BY_HAND}
    result = _parse(Result, {**plain, "scenario": scenario, "plan": plan_from_data(top, source)}, source)
    if top.get("rounds") is not None:
        rounds = tuple(_round_from_data(row, source) for row in _rows(top, "rounds", source))
        result = replace(result, rounds=rounds)
    result = replace(result, events=_effects(top, source), added_orders=_added(top, source))
    if top.get("format") != FORMAT:
        result = _with_stock(result)
    _check_names(result, source)
    return result


def _with_stock(result: Result) -> Result:
    """Format 1 named no sources. A round's plan lacks the operations that had begun by then."""
    if not result.scenario.stock:
        return result
    scenario, rounds = with_orders(result.scenario, result.added_orders), result.rounds
    made = {step.job for step in result.plan.operations}
    if rounds is not None:
        rounds = tuple(replace(each, plan=with_stock_inferred(each.plan, scenario, made)) for each in rounds)
    return replace(result, plan=with_stock_inferred(result.plan, scenario), rounds=rounds)


def claim_from_data(data: object, scenario: Scenario, source: str = "plan") -> Claim:
    """Reads any program's plan for `scenario`. Only `jobs` and `operations` are needed."""
    top = _top(data, source)
    if top.get("rounds") is None:
        events, added, _ = known_at_now(scenario)
    else:
        events = tuple(entry.event for entry in _effects(top, source)) if "events" in top else scenario.events
        fixed = {row.order for row in scenario.orders} - {row.order for row in events if row.quantity}
        added = tuple(order for order in _added(top, source) if order.order not in fixed)
    scenario = with_orders(scenario, added)
    total = _mapping(top.get("cost") or {}, f"{source}, cost").get("total")
    missed = top.get("missed") if top.get("status") == "missed_deadlines" else ()
    own = top.get("scenario")
    return Claim(
        scenario=scenario,
        plan=with_stock_inferred(plan_from_data(top, source, scenario), scenario),
        total=None if total is None else _parse(float, total, f"{source}, cost, total"),
        events=events,
        missed=None if missed is None else _parse(tuple[str, ...], missed, f"{source}, missed"),
        is_format_1=top.get("format") != FORMAT and (not isinstance(own, dict) or own.get("format") == 1),
        quantities={row.job: row.quantity for row in _sources(top, source) if row.quantity is not None},
    )


def plan_to_data(plan: Plan, scenario: Scenario | None = None) -> Data:
    """`undelivered` names orders. `given_up` has the time for each of their top jobs."""
    data = _dump(Plan, plan, exclude={"material"})
    if plan.material:
        _add_sources(data, plan, scenario)
    orders = scenario.orders if scenario and plan.undelivered else ()
    names = {root: order.order for order in orders for root in lots_of(order)}
    undelivered = dict.fromkeys(names.get(root) or unquote(root) for root in plan.undelivered)
    return data | {"undelivered": list(undelivered), "given_up": data["undelivered"]}


def _add_sources(data: Data, plan: Plan, scenario: Scenario | None) -> None:
    jobs = explode(scenario, plan.material) if scenario else {}
    sources = source_rows(plan, jobs)
    ways = legs(plan, jobs, sources)
    for row in data["jobs"]:
        if (name := row["job"]) in sources:
            row |= dict.fromkeys(("source", "quantity", "lot", "supplier"))
            row |= _dump(SourceRow, sources[name], lean=True)
            row |= {"legs": ways[name]} if name in ways else {}
    if rest := beyond(plan.material, material_of(sources.values())):
        data["material"] = _dump(Material, rest, lean=True)


def _sources(top: Data, source: str) -> list[SourceRow]:
    """Before format 2, another program was free to mean something else by `source`."""
    is_strict = top.get("format") == FORMAT
    return [
        _parse(SourceRow, {k: v for k, v in row.items() if v is not None}, f"{source}, jobs, row {number}")
        for number, row in enumerate(_rows(top, "jobs", source), start=1)
        if row.get("source") is not None and (is_strict or row["source"] in get_args(Source))
    ]


def _material(top: Data, source: str) -> Material:
    rest = top.get("material") if isinstance(top.get("material"), Mapping) else {}
    material = _parse(Material, rest, f"{source}, material") | material_of(_sources(top, source))
    if deep := next((job for job in material.covers if job.count("/") > _DEEPEST_JOB), None):
        raise _fault(source, f"{quoted(deep)} has more than {_DEEPEST_JOB} levels. Use fewer.")
    return material


def plan_from_data(data: object, source: str = "plan", scenario: Scenario | None = None) -> Plan:
    top = _mapping(data, source)
    for needed in ("jobs", "operations"):
        if needed not in top:
            raise _fault(source, f'there is no list "{needed}". A plan needs "jobs" and "operations".')
    parts = {
        "jobs": [_JOB_DEFAULTS | row for row in _rows(top, "jobs", source)],
        "operations": [{"stage": 1} | row for row in _rows(top, "operations", source)],
        "routes": _rows(top, "routes", source),
        "unserved": top.get("unserved") or (),
    }
    plan = _parse(Plan, parts, source)
    times = _parse(dict[str, float], top.get("given_up") or {}, f"{source}, given_up")
    names = _parse(tuple[str, ...], top.get("undelivered") or (), f"{source}, undelivered")
    return replace(
        plan, undelivered=times or _given_up(plan, names, scenario), material=_material(top, source)
    )


def with_orders(scenario: Scenario, added: tuple[Order, ...]) -> Scenario:
    """The scenario with the orders that were drawn or injected. Of its own, only the quantity can change."""
    orders = {order.order: order for order in scenario.orders}
    for order in added:
        own = orders.get(order.order)
        orders[order.order] = order if own is None else own.model_copy(update={"quantity": order.quantity})
    rows = tuple(orders.values())
    return scenario if rows == scenario.orders else Scenario.model_validate(dict(scenario) | {"orders": rows})


def _check_names(result: Result, source: str) -> None:
    """Whatever shows a result looks these names up, so an edited file must not get that far."""
    scenario = with_orders(result.scenario, result.added_orders)
    plans = [result.plan, *(round_.plan for round_ in result.rounds or ())]
    bill = BillOfMaterials(scenario)
    tops = {top.id: top for top in bill.top_jobs(scenario.orders)}
    known = set(bill.explode(tops.values()))
    unknown = {route.fleet for route in result.plan.routes} - {row.fleet for row in scenario.fleets}
    for plan in plans:
        covers, named = plan.material.covers, {row.job for row in plan.jobs}
        if plan.material:
            roots = tops.keys() & {root_of(job) for job in (*named, *covers)}
            jobs = bill.explode(map(tops.__getitem__, roots), plan.material)
            known.update(jobs)
            unknown |= named - jobs.keys() if plan is result.plan else set()
            unknown |= {cover.lot for cover in covers.values() if cover.lot} - plan.material.lots.keys()
        unknown |= {*named, *(step.job for step in plan.operations)} - known
        made = (row for row in plan.jobs if covers.get(row.job, MADE).source != "split")
        unknown |= {row.site for row in made} - scenario.owners.keys()
    unknown |= {row.job for row in result.agreements} - known
    remedy = "Use the file as it was written, or try `check` on it."
    if unknown:
        raise _fault(source, f"{quoted(min(unknown))} is in its plan but not in its scenario. {remedy}")
    if "total" not in result.cost:
        raise _fault(f"{source}, cost", f"it has no total. {remedy}")


def _given_up(plan: Plan, names: tuple[str, ...], scenario: Scenario | None) -> dict[str, float]:
    """Where a plan does not say when it gave an order up, that is when the last thing happened to it."""
    lots = {order.order: list(lots_of(order)) for order in scenario.orders} if scenario and names else {}
    delivered = {job.job for job in plan.jobs if job.arrives is not None}
    roots = [root for name in names for root in lots.get(name, [encode_name(name)])]
    times = dict.fromkeys([root for root in roots if root not in delivered] or roots, 0.0)
    moments = [(job.job, time) for job in plan.jobs for time in (job.finish, job.arrives) if time is not None]
    for job, time in moments + [(step.job, step.finish) for step in plan.operations]:
        root = root_of(job)
        if root in times:
            times[root] = max(times[root], time)
    return times


def _round_to_data(round_: Round) -> Data:
    return _dump(Round, round_, exclude={"plan"}) | {"plan": plan_to_data(round_.plan)}


def _round_from_data(row: Data, source: str) -> Round:
    place = f"{source}, rounds"
    return _parse(Round, row | {"plan": plan_from_data(row.get("plan"), f"{place}, plan")}, place)


def _effects(top: Data, source: str) -> tuple[EventEffect, ...]:
    rows = _rows(top, "events", source)
    events = _parse(tuple[Event, ...], [_known(row, Event) for row in rows], f"{source}, events")
    return tuple(
        EventEffect(event, str(row.get("effect", ""))) for event, row in zip(events, rows, strict=True)
    )


def _added(top: Data, source: str) -> tuple[Order, ...]:
    rows = [_known(row, Order) for row in _rows(top, "added_orders", source)]
    return _parse(tuple[Order, ...], rows, f"{source}, added_orders")


def _known(row: Data, kind: type[Event | Order]) -> Data:
    columns = columns_of(kind)
    return {name: value for name, value in row.items() if name in columns}


def _top(data: object, source: str) -> Data:
    top = _mapping(data, source)
    if top.get("format", FORMAT) not in (1, FORMAT):
        problem = f"{quoted(top['format'])} is not known. This version of chainpact reads 1 and {FORMAT}."
        raise _fault(f"{source}, format", problem)
    return top


def _mapping(value: object, place: str) -> Data:
    if not isinstance(value, Mapping):
        raise _fault(place, f"{quoted(value)} is not a JSON object. Write it as {{...}}.")
    return dict(value)


def _rows(top: Data, name: str, source: str) -> list[Data]:
    rows = [] if top.get(name) is None else top[name]
    if not isinstance(rows, list | tuple):
        raise _fault(f"{source}, {name}", f"{quoted(rows)} is not a list. Write it as [...].")
    return [_mapping(row, f"{source}, {name}, row {number}") for number, row in enumerate(rows, start=1)]


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # Pydantic takes settings for a dataclass only through a type around it.
    return TypeAdapter(tuple[kind], config=ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True))


def _dump(kind: Any, value: object, exclude: set[str] | None = None, *, lean: bool = False) -> Data:
    """A `lean` form leaves out what has its default."""
    data: Data = _adapter(kind).dump_python(
        (value,), mode="json", exclude={0: exclude or set()}, exclude_defaults=lean
    )[0]
    return data


def _parse(kind: type[T], value: object, place: str) -> T:
    try:
        parsed: T = _adapter(kind).validate_python((value,))[0]  # type: ignore[arg-type]
    except ValidationError as error:
        raise InputError([_describe(detail, place) for detail in error.errors()]) from None
    return parsed


def _describe(detail: ErrorDetails, place: str) -> str:
    steps = [f"row {step + 1}" if isinstance(step, int) else step for step in detail["loc"][1:]]
    wrong = f"{quoted(detail['input'])} does not fit. {detail['msg']}"
    problem = "it is missing. Add it" if detail["type"] == "missing" else wrong
    return f"{', '.join([place, *steps])}: {problem}."


def _fault(place: str, problem: str) -> InputError:
    return InputError([f"{place}: {problem}"])

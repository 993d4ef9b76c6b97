"""Settings that need something which the scenario lacks, or that a command or mode does not look at."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from ....entity_models.domain.scenario import Scenario, Settings
from .reasons import NoEffect

ONE_COMPANY = "all sites have one entity, which has nobody to send messages to."
_BETWEEN_COMPANIES = (
    "buffer", "change_cost", "sharing",
    "message_loss", "message_delay", "message_duplication", "message_reordering"
)  # fmt: skip
_BETWEEN_ROUNDS = ("replan_every", "replan_on_event", "frozen", "change_cost")
_FOR_CARRYING_ON = ("frozen", "change_cost", "the table contracts")
_DEFAULTS = Settings()


def idle_settings(scenario: Scenario) -> dict[str, str]:
    """Why each stated setting has no effect, whatever the command."""
    reasons: dict[str, str] = {}
    for names, reason in _lacks(scenario):
        reasons = dict.fromkeys(_stated(scenario, names), reason) | reasons
    return reasons


def ignored_by(scenario: Scenario, mode: str | None, rolling: bool) -> dict[str, str]:
    """Why a plan or a run in this mode ignores each setting or table, of those that another would not."""
    reasons: dict[str, str] = {}
    if mode == "central":
        reason = "the central mode has one planner, who agrees no dates and sends no messages."
        reasons |= dict.fromkeys(_stated(scenario, _BETWEEN_COMPANIES), reason)
        reasons |= {
            f"the table {name}": reason for name in ("contracts", "bluffs") if getattr(scenario, name)
        }
        if scenario.agreements and not scenario.schedule:
            reasons["the table agreements"] = reason
        if (
            any(row.event == "silence" for row in scenario.events)
            and rolling
            and not is_one_company(scenario)
        ):
            reasons["a silence in events"] = reason
    if not rolling:
        tables = [f"the table {name}" for name in ("perturbations", "contracts") if getattr(scenario, name)]
        if len(past := scenario.past_events) < len(scenario.events):
            tables.insert(0, "the rest of the table events" if past else "the table events")
        names = [*tables, *_stated(scenario, (*_BETWEEN_ROUNDS, "horizon", "intensity"))]
        names = [name for name in names if not (scenario.carries_on and name in _FOR_CARRYING_ON)]
        reasons |= dict.fromkeys(
            names, "a plan is one round for all orders, in which nothing happens. Use run."
        )
    idle = idle_settings(scenario)
    return {name: reason for name, reason in reasons.items() if name not in idle}


def setting_warnings(reasons: Mapping[str, str], locate: Callable[[str], object]) -> Iterator[NoEffect]:
    """One for each reason. `locate` says where the first of its settings stands."""
    alike: dict[str, list[str]] = defaultdict(list)
    for name, reason in reasons.items():
        alike[reason].append(name)
    for reason, (*names, last) in alike.items():
        subject = f"{', '.join(names)} and {last} have" if names else f"{last} has"
        yield NoEffect(f"{locate([*names, last][0])}: {subject} no effect, since {reason}")


def is_stated(scenario: Scenario, name: str) -> bool:
    return bool(getattr(scenario, name) != getattr(_DEFAULTS, name))


def is_one_company(scenario: Scenario) -> bool:
    return len(set(scenario.owners.values())) < 2


def riskless(scenario: Scenario) -> str | None:
    """Why a beta has no effect."""
    if not _is_uncertain(scenario):
        return "no transport has a lead_time, so nothing is uncertain."
    return (
        "the setting risk is mean. Set it to quantile, or leave it blank."
        if scenario.risk == "mean"
        else None
    )


def _stated(scenario: Scenario, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if is_stated(scenario, name)]


def _lacks(scenario: Scenario) -> Iterator[tuple[tuple[str, ...], str]]:
    if scenario.start is None:
        yield ("timezone",), "without the setting start there are no dates. Add it."
    if not (scenario.operations or scenario.tours or scenario.fleets):
        yield ("time_step",), "it holds for operations, tours and fleets, and there are none."
    if is_one_company(scenario):
        yield _BETWEEN_COMPANIES, ONE_COMPANY
    if not scenario.components:
        yield ("buffer",), "no product has components for a buyer to ask for."
    if not scenario.perturbations:
        yield ("intensity",), "there are no perturbations."
    if not scenario.timetable:
        yield ("reserve_reward",), "it rewards taking an earlier service, and there is no timetable."
    if reason := riskless(scenario):
        yield ("beta",) if scenario.risk == "mean" else ("risk", "beta"), reason
    if scenario.orders and all(row.beta is not None for row in scenario.orders):
        yield ("beta",), "every order has a beta of its own, which wins."
    if not _has_news(scenario):
        reason = "no event, lead_time or later order brings news for a second round."
        yield ("replan_on_event",) if scenario.horizon is not None else _BETWEEN_ROUNDS, reason


def _is_uncertain(scenario: Scenario) -> bool:
    return any(
        row.lead_time for rows in (scenario.tours, scenario.timetable, scenario.couriers) for row in rows
    )


def _has_news(scenario: Scenario) -> bool:
    placed_later = any(row.placed > scenario.now for row in scenario.orders)
    return (
        bool(scenario.events or scenario.perturbations)
        or scenario.carries_on
        or placed_later
        or _is_uncertain(scenario)
    )

"""What a company tells the host about itself, and whether the cards of a chain fit together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from ...entity_models.domain.columns import Name
from ...entity_models.domain.money import Partner, SharingRule
from ...entity_models.domain.scenario import Scenario
from ...errors import InputError, quoted, suggestion
from ...io.clock import show_date
from ...protocols.channels.remote.notes import PublicKey
from ...protocols.messages import Role
from .documents import Document, fault

CARDS = "cards"
_SHARED = ("version", "time_unit", "timezone", "start", "sharing")
_COUNTERPART = {"supplier": ("buyer",), "carrier": ("buyer",), "buyer": ("supplier", "carrier")}


class Card(Document):
    """`partners` has the products and the transports of each lane."""

    company: Name
    key: PublicKey
    role: Role
    version: Name
    time_unit: Name
    timezone: Name | None
    start: Name | None
    sharing: SharingRule
    partners: tuple[Partner, ...]

    @property
    def partner_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(row.partner for row in self.partners))


class Misfit(NamedTuple):
    """Only these `companies` and the host may be told of it."""

    message: str
    companies: tuple[str, ...]


def card_of(scenario: Scenario, key: str) -> Card:
    assert scenario.company is not None
    tables = scenario.operations, scenario.outsourcing, scenario.purchasing, scenario.stock
    goods = {row.product for rows in tables for row in rows}
    if scenario.warehouses:
        goods.update(row.product for row in scenario.partners if row.role == "supplier" and row.product)
    rows: list[Partner] = []
    for row in scenario.partners:
        if row.role == "buyer" and row.product is None and row.transport is None and goods:
            rows += [row.model_copy(update={"product": product}) for product in sorted(goods)]
        elif row.partner != scenario.company:
            rows.append(row.model_copy(update={"job": None}))
    return Card(
        company=scenario.company,
        key=key,
        role=role_of(scenario),
        version=version("chainpact"),
        time_unit=scenario.time_unit,
        timezone=scenario.timezone,
        start=show_date(scenario.start) if scenario.start else None,
        sharing=scenario.sharing,
        partners=tuple(dict.fromkeys(rows)),
    )


def role_of(scenario: Scenario) -> Role:
    if scenario.sites:
        return "entity"
    return "carrier" if any(row.role == "buyer" for row in scenario.partners) else "customer"


def read_cards(folder: Path) -> dict[str, Card]:
    """The host's cards by company. Raises `InputError` unless they fit together."""
    cards: dict[str, Card] = {}
    keys: dict[str, str] = {}
    for path in sorted((folder / CARDS).glob("*.json")):
        card = Card.read(path, "Ask its company for a new card.")
        if card.company in cards or card.key in keys:
            other = quoted(keys.get(card.key, card.company))
            raise fault(path, f"another card of {other} has the same name or key. Keep one of them.")
        cards[card.company], keys[card.key] = card, card.company
    if len(cards) < 2:
        message = (
            "a round needs the cards of two companies or more. Each makes its own with `chainpact card`."
        )
        raise fault(folder / CARDS, message)
    if found := [each.message for each in _misfits(cards)]:
        raise InputError(found)
    return cards


def mutual_partners(name: str, cards: Mapping[str, Card]) -> list[str]:
    return [each for each in cards[name].partner_names if each in cards and name in cards[each].partner_names]


def later_misfits(cards: Mapping[str, Card], filed: Mapping[str, Card]) -> Iterator[Misfit]:
    """Of the cards that those who have come bring along. Vehicles that have left since are no misfit."""
    yield from _other_settings(cards)
    for name, card in cards.items():
        if card.company != name or not set(card.partner_names) <= set(filed[name].partner_names):
            message = f"{quoted(name)} has new partners, or another name, since it made its card."
            yield Misfit(f"{message} Send the host a new one, made with `chainpact card`.", (name,))
        else:
            needs = (
                row
                for row in card.partners
                if row.role == "supplier" and row.product and row.partner in cards
            )
            yield from _lane_misfits(name, needs, cards)


def _misfits(cards: Mapping[str, Card]) -> Iterator[Misfit]:
    yield from _other_settings(cards)
    for name, card in cards.items():
        yield from _lane_misfits(name, card.partners, cards)


def _other_settings(cards: Mapping[str, Card]) -> Iterator[Misfit]:
    for setting in _SHARED:
        values: dict[str, object] = {name: getattr(card, setting) for name, card in cards.items()}
        if setting == "version":
            values["the host"] = version("chainpact")
        yield from differences(setting, values)


def _lane_misfits(name: str, rows: Iterable[Partner], cards: Mapping[str, Card]) -> Iterable[Misfit]:
    return dict.fromkeys(each for row in rows if (each := _lane_misfit(name, row, cards)))


def differences(setting: str, values: Mapping[str, object]) -> Iterator[Misfit]:
    """Each company whose value is not the most common one."""
    holders: dict[object, list[str]] = defaultdict(list)
    for name, value in values.items():
        holders[value].append(name)
    usual = max(holders, key=lambda value: len(holders[value]))
    for name, value in values.items():
        if value != usual:
            shown, others = (("blank" if each is None else quoted(each)) for each in (value, usual))
            message = f"{quoted(name)} has the {setting} {shown}, but others have {others}."
            yield Misfit(f"{message} All must use the same.", (name,))


def _lane_misfit(name: str, row: Partner, cards: Mapping[str, Card]) -> Misfit | None:
    own, other, both = quoted(name), quoted(row.partner), (name, row.partner)
    if row.partner not in cards:
        message = f"{own} has the {row.role} {other}, but the host has no card of that name."
        return Misfit(f"{message} Send the host its card, or correct the name in partners.", (name,))
    rows = cards[row.partner].partners
    theirs = [each for each in rows if each.partner == name and each.role in _COUNTERPART[row.role]]
    if not theirs:
        message = (
            f"{own} has the {row.role} {other}, which does not list it as a {_COUNTERPART[row.role][0]}."
        )
        return Misfit(f"{message} Add that row to partners, or remove the first.", both)
    for column in ("product", "transport") if row.role == "supplier" else ():
        wanted, offered = getattr(row, column), {getattr(each, column) for each in theirs} - {None}
        if wanted is not None and wanted not in offered:
            remedy = suggestion(
                wanted, offered, "Add it to that company's partners, or name another supplier."
            )
            return Misfit(
                f"{own} needs {quoted(wanted)} from {other}, which does not supply it. {remedy}", both
            )
    return None

"""What all checks share: the names that a scenario defines, and a way to blame a row."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import TypeVar

from ...entity_models.domain.columns import Row
from ...entity_models.domain.production import Component
from ...entity_models.domain.roads import RoadNetwork
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.timetables import Timetable
from ...entity_models.domain.tolerance import Tolerance
from ...errors import MOST_FAULTS_SHOWN, Location, closest, quoted, suggestion
from ...words import counted
from ..clock import show_time
from ..document import Document
from ..rows import Sources
from .carriers import Carriers

_RowType = TypeVar("_RowType", bound=Row)
TRANSPORT_TABLES = ("tours", "timetable", "couriers", "fleets")
MAKING_TABLES = ("operations", "outsourcing", "stock", "purchasing")
_NEAR_MISS = 0.8
_MOST_ROWS_LISTED = 5
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789")


class Inspection:
    def __init__(self, scenario: Scenario, document: Document, sources: Sources) -> None:
        self.scenario = scenario
        self._document = document
        self._sources = sources
        self.slack = Tolerance.of(scenario).slack
        self.say = document.warn
        self.warned: set[int] = set()

    def locate(self, row: Row, column: str = "") -> Location:
        raw = self._sources.rows.get(id(row))
        return raw.locate(column) if raw else Location(sheet=type(row).__name__.lower(), column=column)

    def fault(self, row: Row, column: str, message: str) -> None:
        self._document.fault(self.locate(row, column), message)

    def locate_setting(self, name: str) -> Location:
        place = replace(self._document.settings.locate(name), column="")
        return place if str(place) else Location(sheet="settings")

    def warn(self, row: Row, column: str, message: str) -> None:
        self.warned.add(id(row))
        self.say(f"{self.locate(row, column)}: {message}")

    def position(self, row: Row) -> tuple[str, int, str, int]:
        raw = self._sources.rows.get(id(row))
        return (raw.location if raw else Location()).position

    def likewise(self, first: Row, others: Sequence[Row]) -> str:
        """The sentence that extends a warning about one row to others."""
        if not others:
            return ""
        places = [self.locate(row) for row in (first, *others[:_MOST_ROWS_LISTED])]
        listed = "; ".join(str(_seen_from(before, place)) for before, place in pairwise(places))
        end = "; ..." if len(others) > _MOST_ROWS_LISTED else "."
        return f" The same goes for {counted(len(others), 'more row')}: {listed}{end}"

    def suggestion(self, name: str, known: Iterable[str], otherwise: str = "") -> str:
        """Comparing names is slow, so it stops when there are more faults than anyone reads."""
        if len(self._document.faults) >= MOST_FAULTS_SHOWN:
            return otherwise or "Correct the name."
        return suggestion(name, known, otherwise)

    def time(self, time: float) -> str:
        return show_time(time, self.scenario)

    @property
    def has_faults(self) -> bool:
        return bool(self._document.faults)

    def complete(self, *tables: str) -> bool:
        """Whether every row of these tables could be read, so that what they lack is really missing."""
        return self._document.unread.isdisjoint(tables)

    def intact(self, rows: Iterable[_RowType]) -> Iterator[_RowType]:
        """The rows of which every cell could be read."""
        return (row for row in rows if id(row) not in self._sources.damaged)

    def sound(self, *tables: str) -> bool:
        """Whether every cell of these tables could be read."""
        rows = (row for table in tables for row in getattr(self.scenario, table))
        return self.complete(*tables) and not any(id(row) in self._sources.damaged for row in rows)

    def site_exists(self, row: Row, column: str, site: str) -> bool:
        if site not in self.sites and self.complete("sites"):
            remedy = self.suggestion(site, self.sites, "Add it to sites.")
            self.fault(row, column, f"there is no site {quoted(site)}. {remedy}")
        return site in self.sites

    def entity_exists(self, row: Row, column: str, entity: str) -> bool:
        entities = dict.fromkeys((*self.sites.values(), *(row.partner for row in self.scenario.partners)))
        if entity not in entities and self.complete("sites"):
            owner = self.sites.get(entity)
            remedy = f"Name its owner, {quoted(owner)}." if owner else self.suggestion(entity, entities)
            self.fault(row, column, f"there is no entity {quoted(entity)}. {remedy}")
        return entity in entities

    def machine_exists(self, row: Row, site: str | None, machine: str) -> bool:
        """Without a site, a machine of any site will do."""
        machines = self.machines[site] if site else set().union(*self.machines.values())
        if machine not in machines and self.complete("operations"):
            lack = f"{quoted(site)} has no machine" if site else "no site has a machine"
            remedy = self.suggestion(
                machine, sorted(machines), "" if machines else "Name it in operations first."
            )
            self.fault(row, "machine", f"{lack} {quoted(machine)}. {remedy}")
        return machine in machines

    def transport_exists(self, row: Row, column: str, name: str) -> bool:
        exists = name in self.transports or bool(self.timetable.run(name))
        if not exists and self.complete(*TRANSPORT_TABLES):
            remedy = self.suggestion(name, self.transports)
            self.fault(row, column, f"there is no tour, service, courier or fleet {quoted(name)}. {remedy}")
        return exists

    @cached_property
    def sites(self) -> dict[str, str]:
        return self.scenario.owners

    @cached_property
    def machines(self) -> dict[str, set[str]]:
        machines = defaultdict(set)
        for row in self.scenario.operations:
            machines[row.site].add(row.machine)
        return machines

    @cached_property
    def makers(self) -> dict[str, list[str]]:
        """The sites that make or outsource each product."""
        pairs = {(row.product, row.site) for row in self.scenario.operations}
        pairs |= {(row.product, row.site) for row in self.scenario.outsourcing}
        makers: dict[str, list[str]] = {}
        for product, site in sorted(pairs):
            makers.setdefault(product, []).append(site)
        return makers

    @cached_property
    def purchasers(self) -> dict[str, list[str]]:
        purchasers: dict[str, list[str]] = {}
        for product, site in dict.fromkeys((row.product, row.site) for row in self.scenario.purchasing):
            purchasers.setdefault(product, []).append(site)
        return purchasers

    @cached_property
    def called_off(self) -> set[str]:
        """The products that a partner supplies."""
        return {row.product for row in self.scenario.partners if row.role == "supplier" and row.product}

    @cached_property
    def stocks(self) -> dict[str, dict[str, float]]:
        """Each product's stock at each site, whenever it comes."""
        stocks: dict[str, dict[str, float]] = {}
        for row in self.scenario.stock:
            sites = stocks.setdefault(row.product, {})
            sites[row.site] = sites.get(row.site, 0.0) + row.quantity
        return stocks

    def sources(self, product: str) -> list[str]:
        """The sites that make, buy or stock it."""
        tables = self.makers, self.purchasers, self.stocks
        return list(dict.fromkeys(site for table in tables for site in table.get(product, ())))

    @cached_property
    def parts(self) -> dict[str, list[Component]]:
        parts: dict[str, list[Component]] = {}
        for row in self.scenario.components:
            parts.setdefault(row.product, []).append(row)
        return parts

    @cached_property
    def parts_first(self) -> list[str]:
        """The products of the orders and of the bill, which must have no loop."""
        bill: dict[str, list[str]] = {row.product: [] for row in self.scenario.orders}
        bill |= {product: [row.component for row in rows] for product, rows in self.parts.items()}
        return list(TopologicalSorter(bill).static_order())

    @cached_property
    def destinations(self) -> set[str]:
        return {*self.sites, *(order.customer for order in self.scenario.orders)}

    @cached_property
    def transports(self) -> dict[str, str]:
        """The table that defines each name. Of two, the earlier in this list counts."""
        scenario = self.scenario
        return (
            {row.fleet: "fleets" for row in scenario.fleets}
            | {row.courier: "couriers" for row in scenario.couriers}
            | {row.service: "timetable" for row in scenario.timetable}
            | {row.tour: "tours" for row in scenario.tours}
        )

    @cached_property
    def roads(self) -> RoadNetwork:
        return RoadNetwork(self.scenario.roads)

    @cached_property
    def carriers(self) -> Carriers:
        return Carriers(self.scenario, self.roads, self.timetable)

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.scenario)


def _seen_from(before: Location, place: Location) -> Location:
    """Without the file and the sheet, as far as they stay the same."""
    if place.file != before.file:
        return place
    return replace(place, file="", sheet="" if place.line or place.sheet == before.sheet else place.sheet)


def near_miss(name: str, known: Collection[str]) -> str | None:
    """A known name that `name` is very like. Names that differ only in their digits are different names."""
    match = closest(name, known, _NEAR_MISS)
    return match if match and match.translate(_WITHOUT_DIGITS) != name.translate(_WITHOUT_DIGITS) else None

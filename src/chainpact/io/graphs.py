"""Turns a directed graph of sites and lanes into a scenario's tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ..errors import InputError, quoted, suggestion
from .document import Warn
from .formats.frames import frame_rows, is_frame
from .tables import ROW_TYPES, columns_of

if TYPE_CHECKING:
    import networkx as nx

Cells = Mapping[str, Any]
_SITE = ("entity", "permutation", "makespan_cost")
_MAKING = ("time", "unit_time", "cost", "unit_cost")
_COURIER = ("transit", "cost", "unit_cost", "lead_time")


def graph_to_data(graph: "nx.DiGraph[Any]", warn: Warn) -> dict[str, object]:
    """The graph's own attributes are settings and tables. Nodes and edges add their rows to those."""
    if not graph.is_directed():
        raise InputError(
            "The graph has no direction. Use a networkx.DiGraph, with edges from supplier to buyer."
        )
    rows = _Rows(warn)
    for node, cells in graph.nodes(data=True):
        rows.add_node(str(node), cells)
    for supplier, buyer, cells in graph.edges(data=True):
        rows.add_lane(str(supplier), str(buyer), cells)
        rows.add_component(graph.nodes[buyer], graph.nodes[supplier], cells)
    stated = dict(graph.graph)
    return stated | {name: [*_listed(stated.get(name, ())), *own] for name, own in rows.tables.items()}


class _Rows:
    def __init__(self, warn: Warn) -> None:
        self.tables: dict[str, list[Cells]] = defaultdict(list)
        self._warn = warn
        # A node's `machines` is a count. The table of that name is given on the graph.
        self._site_tables = _tables_with("site") - {"sites", "machines"}
        self._lane_tables = _tables_with("from") & _tables_with("to") - _tables_with("site")

    def add_node(self, name: str, cells: Cells) -> None:
        known = {*_SITE, *_MAKING, "product", "machines", *self._site_tables}
        self._warn_of_others(f"node {quoted(name)}", cells, {*known, "x", "y"})
        if place := _some(cells, ("x", "y")):
            self.tables["places"].append({"place": name, **place})
        if known.isdisjoint(cells):
            return
        self.tables["sites"].append({"site": name, **_some(cells, _SITE)})
        if "product" in cells:
            self._add_making(name, cells)
        elif stray := _some(cells, (*_MAKING, "machines")):
            raise InputError(f"Node {quoted(name)} has {min(stray)} but no product. Say what it makes.")
        if isinstance(cells.get("holding"), int | float):
            cells = {**cells, "holding": {"cost": cells["holding"]}}
        self._add_tables(self._site_tables, cells, {"site": name})

    def add_lane(self, origin: str, to: str, cells: Cells) -> None:
        known = {*_COURIER, "quantity", *self._lane_tables}
        self._warn_of_others(f"edge {quoted(origin)} to {quoted(to)}", cells, known)
        ends = {"from": origin, "to": to}
        if terms := _some(cells, _COURIER):
            self.tables["couriers"].append({"courier": f"{origin} to {to}", **ends, **terms})
        self._add_tables(self._lane_tables, cells, ends)

    def add_component(self, buyer: Cells, supplier: Cells, lane: Cells) -> None:
        if "product" in buyer and "product" in supplier:
            quantity = lane.get("quantity", 1)
            row = {"product": buyer["product"], "component": supplier["product"], "quantity": quantity}
            if row not in self.tables["components"]:
                self.tables["components"].append(row)

    def _add_making(self, site: str, cells: Cells) -> None:
        machines = cells.get("machines", 1)
        if not isinstance(machines, int) or not 1 <= machines <= 1000:
            raise InputError(
                f"Node {quoted(site)}, machines: {quoted(machines)} is no count from 1 to 1,000."
            )
        making = {"site": site, **_some(cells, ("product", *_MAKING))}
        self.tables["operations"] += [{"machine": f"M{n}", **making} for n in range(1, machines + 1)]

    def _add_tables(self, names: set[str], cells: Cells, place: Cells) -> None:
        for name in sorted(names & cells.keys()):
            for row in _listed(cells[name]):
                if not isinstance(row, Mapping):
                    raise InputError(
                        f"{name}: {quoted(row)} is no row. Give a dict of columns, or a list of them."
                    )
                self.tables[name].append({**place, **row})

    def _warn_of_others(self, place: str, cells: Cells, known: set[str]) -> None:
        for name in sorted(map(str, cells.keys() - known)):
            self._warn(
                f"{place}: {quoted(name)} is ignored. {suggestion(name, known, 'It is no column or table.')}"
            )


def _tables_with(column: str) -> set[str]:
    return {name for name, row in ROW_TYPES.items() if column in columns_of(row)}


def _some(cells: Cells, names: Iterable[str]) -> dict[str, Any]:
    return {name: cells[name] for name in names if name in cells}


def _listed(rows: Any) -> list[Any]:
    if is_frame(rows):
        return frame_rows(rows)
    return list(rows) if isinstance(rows, list | tuple) else [rows]

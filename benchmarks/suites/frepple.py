"""frePPLe's manufacturing demo, read from its published fixture: stock, purchases, lots and a warehouse.

Left out are the operators, the least sizes of shipments, and three shipments that are fixed in advance.
The demo has no price for lateness, so a unit costs 1 for each hour.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import chainpact
from chainpact.results.orders import order_outcomes

from ..common import table

Row = dict[str, Any]
Fixture = Mapping[str, list[Row]]
_HOUR = 3600
_OPERATORS = "operators"


def run(cases: Path, public: Path, quick: bool) -> str:
    scenario = demo_scenario(public / "frepple" / "manufacturing_demo.json")
    result = chainpact.plan(scenario, chainpact.Options("central", effort=0.02 if quick else 1.0))
    if violations := chainpact.check(scenario, result).violations:
        raise AssertionError(f"{scenario.name}: {violations[0]}")
    statuses = [outcome.status for outcome in order_outcomes(result)]
    row = (
        *(len(statuses), statuses.count("on time"), statuses.count("late")),
        *(len(chainpact.tables(result)["purchases"]), result.cost["total"], result.seconds),
    )
    return table(("Orders", "On time", "Late", "Purchases", "Cost", "Seconds"), [row])


def demo_scenario(path: Path) -> chainpact.Scenario:
    fixture: dict[str, list[Row]] = defaultdict(list)
    for record in json.loads(path.read_text()):
        fixture[record["model"].partition(".")[2]].append(record["fields"])
    sites = sorted({row["location_id"] for row in fixture["buffer"]})
    factory = fixture["operation"][0]["location_id"]
    closed = [
        r for r in fixture["calendarbucket"] if r["calendar_id"] == "Working Days" and not float(r["value"])
    ]
    lanes = {(row["origin_id"], row["location_id"]): row["leadtime"] for row in fixture["itemdistribution"]}
    data = {
        "name": "frePPLe's manufacturing demo",
        "start": next(row["value"] for row in fixture["parameter"] if row["name"] == "currentdate"),
        "sites": [{"site": site, "entity": "Furniture maker"} for site in sites],
        "shifts": [{"site": factory, "days": "mon-fri", "opens": 0, "closes": 24}],
        "breaks": [{"site": factory, "start": row["startdate"], "end": row["enddate"]} for row in closed],
        "couriers": [
            {"courier": "Truck", "from": origin, "to": to, "transit": float(seconds) / _HOUR}
            for (origin, to), seconds in lanes.items()
        ],
        "stock": list(_stock(fixture)),
        "purchasing": list(_purchasing(fixture)),
        "orders": list(_orders(fixture)),
    }
    return chainpact.build_scenario(data | _production(fixture))


def _production(fixture: Fixture) -> dict[str, list[Row]]:
    """Work that needs operators alone is done on no machine, which is what `outsourcing` says."""
    tables: dict[str, list[Row]] = defaultdict(list)
    for operation in (row for row in fixture["operation"] if row.get("item_id")):
        steps = [row for row in fixture["operation"] if row.get("owner_id") == operation["name"]] or [
            operation
        ]
        names = {step["name"] for step in steps}
        subject = {"site": operation["location_id"], "product": operation["item_id"]}
        times = {
            column: sum(float(step.get(field) or 0) for step in steps) / _HOUR
            for column, field in (("time", "duration"), ("unit_time", "duration_per"))
        }
        tables["components"] += [
            {
                "product": operation["item_id"],
                "component": row["item_id"],
                "quantity": -float(row["quantity"]),
            }
            for row in fixture["operationmaterial"]
            if row["operation_id"] in names and float(row["quantity"]) < 0
        ]
        if machines := list(_machines(fixture, names)):
            tables["operations"] += [subject | times | {"machine": machine} for machine in machines]
            sizes = {"min_lot": operation["sizeminimum"], "multiple": operation["sizemultiple"]}
            tables["lots"].append(subject | sizes)
        else:
            tables["outsourcing"].append(subject | times | {"working_time": True})
    return tables


def _machines(fixture: Fixture, operations: set[str]) -> Iterator[str]:
    """A resource of capacity 2 is two machines."""
    used = {row["resource_id"] for row in fixture["operationresource"] if row["operation_id"] in operations}
    capacities = {row["calendar_id"]: int(float(row["value"])) for row in fixture["calendarbucket"]}
    for resource in (row for row in fixture["resource"] if row["name"] in used - {_OPERATORS}):
        yield from (f"{resource['name']} {n + 1}" for n in range(capacities[resource["maximum_calendar_id"]]))


def _stock(fixture: Fixture) -> Iterator[Row]:
    quantities: dict[tuple[str, str, str | None], float] = defaultdict(float)
    start = next(row["value"] for row in fixture["parameter"] if row["name"] == "currentdate")
    for row in fixture["buffer"]:
        quantities[row["location_id"], row["item_id"], None] += float(row["onhand"])
    for row in (row for row in fixture["operationplan"] if row["type"] == "PO"):
        available = row["enddate"] if row["enddate"] > start else None
        quantities[row["location_id"], row["item_id"], available] += float(row["quantity"])
    for (site, product, available), quantity in quantities.items():
        yield {"site": site, "product": product, "quantity": quantity, "available": available}


def _purchasing(fixture: Fixture) -> Iterator[Row]:
    prices = {row["name"]: row.get("cost") for row in fixture["item"]}
    for row in fixture["itemsupplier"]:
        yield {
            "site": row["location_id"],
            "product": row["item_id"],
            "supplier": row["supplier_id"],
            "time": float(row["leadtime"]) / _HOUR,
            "unit_cost": prices[row["item_id"]],
            "min_lot": row["sizeminimum"],
            "multiple": row["sizemultiple"],
        }


def _orders(fixture: Fixture) -> Iterator[Row]:
    for row in (row for row in fixture["demand"] if row["status"] == "open"):
        wanted = {"product": row["item_id"], "quantity": row["quantity"], "customer": row["location_id"]}
        yield {"order": row["name"], **wanted, "due": row["due"], "late_cost": 1}

"""Rows that repeat each other, and names of sites, machines and products that nothing defines."""

from dataclasses import replace

from ...entity_models.domain.columns import Row
from ...entity_models.domain.production import Holding, LotSizing, Stock
from ...errors import quoted
from ..tables import ROW_TYPES, columns_of
from .inspection import MAKING_TABLES, Inspection, near_miss

KEYS = {
    "sites": ("site",),
    "products": ("product",),
    "components": ("product", "component"),
    "operations": ("site", "product", "stage", "machine"),
    "outsourcing": ("site", "product"),
    "purchasing": ("site", "product", "supplier"),
    "lots": ("site", "product"),
    "setups": ("site", "machine", "from", "to"),
    "holding": ("site", "product"),
    "feeders": ("site", "feeder", "machine"),
    "stock": ("site", "product", "available"),
    "tours": ("tour",),
    "timetable": ("service", "from", "to"),
    "couriers": ("courier", "from", "to"),
    "places": ("place",),
    "fleets": ("fleet",),
    "orders": ("order",),
    "machines": ("site", "machine"),
    "agreements": ("job",),
    "schedule": ("job", "stage"),
    "trips": ("fleet", "vehicle", "departs"),
    "contracts": ("supplier", "buyer"),
    "bluffs": ("entity",),
    "perturbations": ("process",),
}


def check_duplicates(inspection: Inspection) -> None:
    for table, key in KEYS.items():
        attributes = [columns_of(ROW_TYPES[table])[name].attribute for name in key]
        groups: dict[tuple[object, ...], list[Row]] = {}
        for row in inspection.intact(getattr(inspection.scenario, table)):
            groups.setdefault(tuple(getattr(row, attribute) for attribute in attributes), []).append(row)
        for values, rows in groups.items():
            if len(rows) > 1:
                _report_repeats(inspection, rows, dict(zip(key, values, strict=True)))


def _report_repeats(inspection: Inspection, rows: list[Row], key: dict[str, object]) -> None:
    first, *repeats = sorted(rows, key=lambda row: inspection.locate(row).position)
    named = ", ".join(f"{name} {quoted(value)}" for name, value in key.items() if value is not None)
    earlier = replace(inspection.locate(first), file="")
    for row in repeats:
        inspection.fault(row, next(iter(key)), f"{named} is already in {earlier}. Remove or change one row.")


def check_references(inspection: Inspection) -> None:
    _check_sites_and_machines(inspection)
    if inspection.complete(*MAKING_TABLES):
        check_made(inspection)
        if inspection.sound("products"):
            _check_described_products(inspection)
            _check_products_and_families(inspection)


def _check_sites_and_machines(inspection: Inspection) -> None:
    scenario = inspection.scenario
    feeders = {(row.site, row.feeder) for row in scenario.feeders}
    for table in ROW_TYPES:
        for row in getattr(scenario, table) if table not in ("sites", "events", "schedule") else ():
            site, machine = vars(row).get("site"), vars(row).get("machine")
            if site and not inspection.site_exists(row, "site", site):
                continue
            is_feeder = table in ("setups", "machines") and (
                (site, machine) in feeders or not inspection.complete("feeders")
            )
            if machine and table != "operations" and not is_feeder:
                inspection.machine_exists(row, site, machine)
    for feeder in scenario.feeders:
        if feeder.feeder in inspection.machines[feeder.site]:
            message = (
                f"{quoted(feeder.feeder)} is also a machine in operations. Give the feeder its own name."
            )
            inspection.fault(feeder, "feeder", message)


def check_made(inspection: Inspection) -> None:
    scenario = inspection.scenario
    obtainable = {*inspection.makers, *inspection.purchasers, *inspection.stocks, *inspection.called_off}
    tables = "operations, outsourcing" + (
        ", purchasing or partners" if scenario.company else " or purchasing"
    )
    demands: list[tuple[Row, str, str]] = [(row, "product", row.product) for row in scenario.orders]
    demands += [(row, "product", row.product) for row in scenario.components]
    demands += [(row, "component", row.component) for row in scenario.components]
    remedies: dict[str, str] = {}
    for row, column, product in demands:
        if product not in obtainable:
            if product not in remedies:
                remedies[product] = inspection.suggestion(product, obtainable, f"Add it to {tables}.")
            inspection.fault(row, column, f"no site makes {quoted(product)}. {remedies[product]}")


def _check_described_products(inspection: Inspection) -> None:
    """A list of products may hold more than is made, but a slip there would lose a size or a family."""
    scenario = inspection.scenario
    obtainable = {*inspection.makers, *inspection.purchasers, *inspection.stocks, *inspection.called_off}
    undescribed = obtainable - {row.product for row in scenario.products}
    for row in scenario.products:
        if row.product not in obtainable and (meant := near_miss(row.product, undescribed)):
            inspection.fault(
                row, "product", f"no site makes {quoted(row.product)}. Did you mean {quoted(meant)}?"
            )


def _check_products_and_families(inspection: Inspection) -> None:
    scenario = inspection.scenario
    family_of = {name: name for name in (*inspection.makers, *inspection.purchasers, *inspection.called_off)}
    family_of |= {row.component: row.component for row in scenario.components}
    family_of |= {row.product: row.product for row in scenario.orders}
    family_of |= {row.product: row.family or row.product for row in scenario.products}
    kept: list[Holding | Stock | LotSizing] = [*scenario.holding, *scenario.stock, *scenario.lots]
    for held in kept:
        if held.product and held.product not in family_of:
            remedy = inspection.suggestion(held.product, family_of, "Add it to products, or remove the row.")
            inspection.fault(held, "product", f"there is no product {quoted(held.product)}. {remedy}")
    families = dict.fromkeys(family_of.values())
    named: list[tuple[Row, str, str | None]] = [(row, "family", row.family) for row in scenario.machines]
    for setup in scenario.setups:
        named += [(setup, "from", setup.origin), (setup, "to", setup.to)]
    for row, column, name in named:
        if name and name not in families:
            family = family_of.get(name)
            remedy = (
                f"Name that product's family, {quoted(family)}."
                if family
                else inspection.suggestion(name, families)
            )
            inspection.fault(row, column, f"there is no family {quoted(name)}. {remedy}")

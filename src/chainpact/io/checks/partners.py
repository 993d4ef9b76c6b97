"""The scenario of one company, which names its partners in place of their sites and routings."""

from ...errors import quoted
from .inspection import MAKING_TABLES, Inspection


def check_partners(inspection: Inspection) -> None:
    scenario = inspection.scenario
    if scenario.company is None:
        for row in scenario.partners[:1]:
            inspection.fault(row, "partner", "only one company's scenario has partners. Set company.")
        return
    for site in inspection.intact(scenario.sites):
        if site.owner != scenario.company:
            message = f"{quoted(site.site)} belongs to {quoted(site.owner)}, but this is the scenario of "
            inspection.fault(
                site, "entity", f"{message}{quoted(scenario.company)}. Write that, or remove it."
            )
    goods = {*inspection.makers, *inspection.purchasers, *inspection.stocks, *inspection.called_off}
    for row in inspection.intact(scenario.partners):
        if row.partner == scenario.company and row.job is None:
            inspection.fault(row, "partner", f"{quoted(row.partner)} is the company itself. Name another.")
        elif row.role == "supplier" and not (row.product or row.job or row.transport):
            inspection.fault(row, "product", f"this is blank. Write what {quoted(row.partner)} supplies.")
        elif row.role == "carrier" and row.transport is None:
            inspection.fault(row, "transport", "this is blank. Name the service that is shared.")
        elif row.product and row.product not in goods and inspection.complete(*MAKING_TABLES):
            remedy = inspection.suggestion(row.product, goods, "Add it to operations, or remove the row.")
            inspection.fault(row, "product", f"no site makes {quoted(row.product)}. {remedy}")
        elif row.role != "supplier" and row.transport is not None:
            inspection.transport_exists(row, "transport", row.transport)

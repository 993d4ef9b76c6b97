"""A plan, worked out by hand, with a lot, a purchase, stock, a split load and a warehouse."""

from tables import made, plan_of, scenario_of, taken

from chainpact.entity_models.domain.material import Cover, Lot
from chainpact.entity_models.verify import verify
from chainpact.results.result import EntityAccount, Result

# Lot 2 makes 10 tables from 20 legs, which lot 1 buys with 10 to spare. O1 takes 4 tables from stock and 2
# from the lot. O2 takes 5, by way of the hub.
WORKSHOP = """
sites: [{site: Plant}, {site: Hub}]
components: [{product: table, component: leg, quantity: 2}]
operations: [{site: Plant, product: table, machine: bench, time: 4}]
lots: [{site: Plant, product: table, min_lot: 10}]
purchasing: [{site: Plant, product: leg, supplier: Turner, time: 2, cost: 5, unit_cost: 1, min_lot: 30}]
stock: [{site: Plant, product: table, quantity: 4}]
couriers:
  - {courier: Van, from: Plant, to: Near, transit: 1}
  - {courier: Truck, from: Plant, to: Hub, transit: 2}
  - {courier: Bike, from: Hub, to: Far, transit: 1}
orders:
  - {order: O1, product: table, quantity: 6, customer: Near, due: 20}
  - {order: O2, product: table, quantity: 5, customer: Far, due: 20}
"""
LEGS, TABLES = "Plant lot 1", "Plant lot 2"


def material_result():
    parts = ["O1/#2/leg", "O2/table/leg", f"{TABLES}/leg"]
    plan = plan_of(
        taken(LEGS, "Plant", 3),
        *(taken(part, "Plant", 3) for part in parts),
        made(TABLES, "Plant", ("bench", 4, 8)),
        taken("O1/#1", "Plant", 1, ("Van", 1, 2)),
        taken("O1/#2", "Plant", 8, ("Van", 9, 10)),
        taken("O1", "Near", 10),
        taken("O2/table", "Plant", 8, ("Truck", 8, 10)),
        taken("O2", "Hub", 10, ("Bike", 12, 13)),
        covers={
            "O1": Cover("split", "Near", quantities=(4, 2)),
            "O1/#1": Cover("stock", "Plant"),
            "O2": Cover("transfer", "Hub"),
            **dict.fromkeys(["O1/#2", "O2/table"], Cover("lot", "Plant", lot=TABLES)),
            **dict.fromkeys(parts, Cover("lot", "Plant", lot=LEGS)),
        },
        lots={LEGS: Lot("Plant", "leg", 30, "purchase", "Turner"), TABLES: Lot("Plant", "table", 10)},
    )
    scenario = scenario_of(WORKSHOP)
    verdict = verify(scenario, plan)
    assert verdict.valid, verdict.violations
    entities = tuple(EntityAccount(*each) for each in verdict.entity_costs.items())
    return Result(scenario, "central", "auto", 0, "feasible", None, 0.0, verdict.cost, plan, entities)

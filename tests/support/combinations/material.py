"""Stock that comes later, purchases, lots, split loads and warehouses, laid over a drawn scenario."""

MATERIAL_FEATURES = ("open_orders", "purchasing", "lot_sizing", "later_stages", "split_loads", "warehouses")


def draw_material(drawing):
    for product, makers in drawing.makers.items():
        users = [
            site
            for whole, parts in drawing.parts.items()
            if product in parts
            for site in drawing.makers[whole]
        ]
        _draw_sources(drawing, product, makers, users or makers)
    for row in drawing.rows("components"):
        if drawing.rows("operations", product=row["product"], stage=2) and drawing.has("later_stages"):
            row["stage"] = 2
    if "split_loads" in drawing.on:
        _draw_split_loads(drawing)
    if "warehouses" in drawing.on:
        _draw_warehouse(drawing)
    _let_stated_jobs_stay_whole(drawing)


def _let_stated_jobs_stay_whole(drawing):
    """A job with progress or a pin is not split, nor are those above it, so one lot must hold each."""
    products = {row["order"]: row["product"] for row in drawing.rows("orders")}
    for statement in (*drawing.rows("progress"), *drawing.rows("pins")):
        order, *parts = statement["job"].split("/")
        for row in drawing.rows("lots"):
            if row["product"] in (products[order], *parts):
                row.pop("max_lot", None)


def _draw_sources(drawing, product, makers, users):
    if drawing.has("open_orders", 0.4):
        coming = {"quantity": drawing.rng.randint(1, 4), "available": drawing.now + drawing.time(1, 20)}
        drawing.add("stock", site=drawing.pick(*users), product=product, **coming)
    for supplier in ("Near", "Far")[: drawing.pick(1, 1, 2)] if drawing.has("purchasing", 0.5) else ():
        drawing.add(
            "purchasing",
            site=drawing.pick(*users),
            product=product,
            supplier=supplier,
            time=drawing.time(1, 12),
            cost=drawing.money(0, 15),
            unit_cost=drawing.money(2, 12),
            min_lot=drawing.pick(None, None, 3, 5),
            multiple=drawing.pick(None, None, 2),
            working_time=drawing.maybe("working_time", True),
        )
    for site in makers:
        if drawing.rows("operations", site=site, product=product) and drawing.has("lot_sizing"):
            limits = drawing.pick({}, {}, {"min_lot": 3}, {"max_lot": 2}, {"multiple": 2, "max_lot": 6})
            drawing.add("lots", site=site, product=product, **limits)


def _draw_split_loads(drawing):
    """One order outgrows the smaller vehicles, and its product may be shared between them anyway."""
    order = drawing.pick(*drawing.rows("orders"))
    order["quantity"] = order.get("quantity", 1) if "lot_size" in order else 5
    if not drawing.rows("products", product=order["product"]):
        drawing.add("products", product=order["product"])
    drawing.rows("products", product=order["product"])[0]["split"] = True


def _draw_warehouse(drawing):
    origin, to = drawing.pick(*drawing.lanes())
    drawing.add("sites", site="Depot", entity=drawing.pick(None, drawing.owner[origin] or origin))
    drawing.add("holding", site="Depot", cost=drawing.pick(0, 0.1))
    inbound = {"transit": drawing.time(1, 3), "capacity": drawing.pick(None, 4), "cost": drawing.money(0, 4)}
    drawing.add("tours", tour="To-depot", origin=origin, to="Depot", **inbound)
    onward = {"transit": drawing.time(1, 2), "cost": drawing.money(1, 4)}
    drawing.add("couriers", courier="From-depot", origin="Depot", to=to, **onward)
    for product, makers in drawing.makers.items():
        if origin in makers and drawing.has("stock"):
            drawing.add("stock", site="Depot", product=product, quantity=drawing.rng.randint(1, 3))

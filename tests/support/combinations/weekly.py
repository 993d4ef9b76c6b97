"""Stated setups, pinned starts, late supplies, new quantities and events from before now."""

WEEKLY_FEATURES = ("machine_setups", "pinned_starts", "supply_delays", "quantity_changes", "past_events")


def draw_weekly(drawing):
    for row in drawing.rows("setups"):
        machine = row.get("machine") or drawing.rows("operations", site=row["site"])[0]["machine"]
        if not drawing.rows("machines", site=row["site"], machine=machine) and drawing.has("machine_setups"):
            ready = None if machine == "Oven" else drawing.pick(None, drawing.now + 1)
            drawing.add("machines", site=row["site"], machine=machine, family=row["to"], ready=ready)
    if "pinned_starts" in drawing.on and drawing.data.get("time_step") != 24:
        _draw_pinned_start(drawing)
    for row in [*drawing.rows("outsourcing"), *drawing.rows("purchasing"), *drawing.rows("stock")]:
        if ("time" in row or "available" in row) and drawing.has("supply_delays"):
            target = {"site": row["site"], "product": row["product"], "duration": drawing.time(1, 8)}
            drawing.add("events", at=drawing.now + drawing.time(0.5, 16), event="supply_delay", **target)
    for row in drawing.rows("orders"):
        is_stated = any(pin["job"].split("/")[0] == row["order"] for pin in drawing.rows("pins"))
        for _ in (
            range(drawing.pick(1, 1, 2)) if not is_stated and drawing.has("quantity_changes", 0.4) else ()
        ):
            at = row.get("placed", drawing.now) + drawing.time(0.5, 20)
            drawing.add(
                "events", at=at, event="quantity_change", order=row["order"], quantity=drawing.pick(1, 2, 4)
            )
    if drawing.now and "past_events" in drawing.on:
        for kind in ("breakdown", "delay"):
            for target in drawing.targets(kind)[:1]:
                drawing.add(
                    "events", at=drawing.now - 0.25, event=kind, **target, duration=drawing.time(1, 8)
                )


def _draw_pinned_start(drawing):
    """Of a job without parts, on a machine that never stops, so that the pin can be kept."""
    stated = {row["job"].split("/")[0] for table in ("pins", "progress") for row in drawing.rows(table)}
    for job, product, _, order in drawing.jobs():
        site = drawing.makers[product][0]
        work = drawing.rows("operations", site=site, product=product, stage=1)
        stops = any(drawing.rows(table, site=site) for table in ("shifts", "breaks", "downtime"))
        is_free = order["order"] not in stated and "placed" not in order and not drawing.parts.get(product)
        is_whole = not any("max_lot" in row for row in drawing.rows("lots"))
        if work and is_free and is_whole and not stops:
            drawing.add(
                "pins", job=job, site=site, machine=work[0]["machine"], start=drawing.pick(16, 20, 24)
            )
            return

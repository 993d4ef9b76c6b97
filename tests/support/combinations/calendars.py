"""The features of time and hours, laid over a scenario that has been drawn."""

from datetime import date, timedelta

CALENDAR_FEATURES = (
    *("docks", "courier_hours", "lunch", "working_time", "opens", "roads_each_way"),
    *("holidays", "clock_change", "daily_steps", "short_rounds"),
)
# In Berlin the clocks change in the night after each of these Saturdays.
_EVES_OF_CLOCK_CHANGES = (date(2026, 3, 28), date(2026, 10, 24))
_A_MONDAY = date(2026, 3, 2)


def draw_calendars(drawing):
    _draw_dates(drawing)
    _draw_docks(drawing)
    _draw_vehicle_hours(drawing)
    for row in drawing.rows("outsourcing"):
        if drawing.has("working_time", 0.8):
            row["working_time"] = True
            if not drawing.rows("shifts", site=row["site"], machine=None, transport=None):
                drawing.draw_shift(row["site"])
    for row in drawing.rows("orders"):
        if drawing.has("opens", 0.4):
            row["opens"] = round(row["due"] - drawing.time(0, 8), 1)
    for row in drawing.rows("roads", one_way=None):
        if not drawing.rows("roads", to=row["from"], **{"from": row["to"]}) and drawing.has("roads_each_way"):
            drawing.add("roads", origin=row["to"], to=row["from"], time=drawing.time(0.5, 4))
    if drawing.has("daily_steps", 0.5):
        _draw_daily_steps(drawing)
    if "short_rounds" in drawing.on:
        drawing.data["replan_every"] = drawing.pick(10, 20, 50, 70) / 60


def _draw_dates(drawing):
    first = _A_MONDAY
    if "clock_change" in drawing.on:
        first = drawing.pick(*_EVES_OF_CLOCK_CHANGES) - timedelta(days=drawing.pick(0, 0, 1))
        drawing.data |= {
            "timezone": "Europe/Berlin",
            "start": f"{first} {drawing.pick('00:00', '06:00', '18:00')}",
        }
    if "holidays" in drawing.on:
        drawing.data.setdefault("start", f"{first} 00:00")
        for site in drawing.rng.sample(list(drawing.owner), drawing.pick(1, 2)):
            day = str(first + timedelta(days=drawing.pick(2, 2, 3)))
            drawing.add("breaks", site=site, start=day, end=day)


def _draw_daily_steps(drawing):
    """Work and trips can then start at one time of day only, so hours that miss it are left out."""
    drawing.data["time_step"], hour = 24, int(drawing.data.get("start", "00:00")[-5:-3])
    for table in ("shifts", "docks"):
        drawing.data[table] = [
            row
            for row in drawing.rows(table)
            if (hour - row["opens"]) % 24 < (row["closes"] - row["opens"]) % 24
        ]


def _draw_docks(drawing):
    for place in [*drawing.owner, *sorted({row["customer"] for row in drawing.rows("orders")})]:
        if drawing.has("docks", 0.5):
            days = drawing.pick("mon-fri", None, None)
            for opens, closes in drawing.pick([(7, 15)], [(0, 20)], [(6, 12), (13, 22)], [(20, 10)]):
                drawing.add("docks", place=place, days=days, opens=opens, closes=closes)


def _draw_vehicle_hours(drawing):
    for row in drawing.rows("couriers"):
        if drawing.has("courier_hours", 0.4):
            drawing.draw_shift(row["from"], transport=row["courier"])
        elif drawing.has("courier_hours", 0.3):
            start = drawing.now + drawing.time(2, 24)
            drawing.add("breaks", site=row["from"], transport=row["courier"], start=start, end=start + 5)
    for row in drawing.rows("fleets"):
        if "lunch" in drawing.on and not drawing.rows("shifts", transport=row["fleet"]):
            for opens, closes in ((4, 12), (drawing.pick(12.5, 13, 14), 22)):
                drawing.add("shifts", site=row["site"], transport=row["fleet"], opens=opens, closes=closes)
            row |= drawing.pick({}, {}, {"max_pause": 0}, {"max_pause": 2}, {"max_pause": 8})

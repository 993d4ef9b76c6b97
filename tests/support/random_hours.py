"""Tiny seeded scenarios that are full of hours, as plain data in hours."""

import random


def hours_data(seed, fleets=False):
    """Site U makes or buys the part that S assembles. Most rows have some hours that bind them."""
    rng = random.Random(seed)

    def some(rows, chance=0.5):
        return [row for row in rows if rng.random() < chance]

    def time(low, high):
        return rng.randint(2 * low, 2 * high) / 2

    def hours(**subject):
        opens = time(4, 9)
        return subject | {"opens": opens, "closes": opens + time(6, 10), "days": rng.choice(_DAYS)}

    def order(name):
        row = {"order": name, "product": rng.choice("ab"), "customer": "C", "due": time(10, 60)}
        row |= {"late_cost": rng.randint(1, 3), "early_cost": rng.choice((0, 0.5))}
        return row | dict(some([("opens", time(5, 40)), ("late_fee", 5), ("release", time(0, 20))], 0.3))

    def lane(kind, name, origin, to):
        return {kind: name, "from": origin, "to": to, "cost": rng.randint(0, 9)}

    departs = time(10, 20)
    train = lane("service", "Train", "S", "C") | {"departs": departs, "arrives": departs + 3, "every": 24}
    data = {
        "sites": [{"site": "S"}, {"site": "U"}],
        "components": [{"product": "a", "component": "p"}],
        "operations": [{"site": "S", "product": name, "machine": "M", "time": time(1, 4)} for name in "ab"],
        "outsourcing": [
            {"site": "U", "product": "p", "time": time(1, 12), "working_time": rng.random() < 0.7}
        ],
        "holding": some([{"site": site, "cost": 0.25} for site in "SU"], 0.7),
        "couriers": [
            lane("courier", "Van", origin, to) | {"transit": time(1, 6)} for origin, to in ("US", "SC")
        ],
        "tours": some([lane("tour", "Truck", "S", "C") | {"transit": time(1, 6)}]),
        "timetable": some([train]),
        "docks": some([hours(place=place) for place in "SUC"]),
        "shifts": some([hours(site="U"), hours(site="S"), *(hours(site=at, transport="Van") for at in "SU")]),
        "orders": [order(f"O{number}") for number in range(1, 3 + seed % 2)],
    }
    if fleets:
        data["roads"] = [{"from": "S", "to": "C", "time": time(1, 3)}]
        data["fleets"] = [{"fleet": "Own", "site": "S", "vehicles": 1, "trips": 2, "return_cost": 0.1}]
        data["breaks"] = [{"site": "S", "transport": "Own", "start": at, "end": at + 1} for at in (11, 35)]
    if rng.random() < 0.3:
        # The clocks go forward 26 hours after the start.
        data |= {"start": "2026-03-28", "timezone": "Europe/Berlin"}
    return data | dict(some([("time_step", rng.choice((0.5, 2)))], 0.3))


_DAYS = ("mon-sun", "mon-fri", "tue-sun")

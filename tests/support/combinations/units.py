"""Rewrites a scenario that is given in hours in another time unit, so that it means and costs the same."""

import re
from functools import cache
from typing import get_args

from chainpact.entity_models.domain.columns import Kind
from chainpact.entity_models.domain.scenario import SECONDS_PER_UNIT, Scenario

UNITS = tuple(SECONDS_PER_UNIT)
_TIMES = {Kind.MOMENT, Kind.DURATION, Kind.DISTRIBUTION}
# A road's length is its time unless stated, so lengths are converted like times, and their cost like a rate.
_LENGTHS = {("places", "x"), ("places", "y"), ("roads", "distance")}
_RATES = {
    (None, "reserve_reward"),
    ("sites", "makespan_cost"),
    ("holding", "cost"),
    ("orders", "early_cost"),
    ("orders", "late_cost"),
    ("contracts", "late_cost"),
    ("tours", "time_cost"),
    ("fleets", "return_cost"),
    ("fleets", "distance_cost"),
}
_NUMBER = re.compile(r"[0-9.]+")


def in_unit(data, unit):
    """`data` is a plain dict for `build_scenario`. Its times are numbers of hours, or dates."""

    def converted(table, column, value):
        if isinstance(value, list):
            return [{name: converted(column, name, cell) for name, cell in row.items()} for row in value]
        kinds = _kinds(table, column)
        if isinstance(value, str):
            scaled = (
                _NUMBER.sub(lambda number: repr(from_hours(float(number[0]))), value) if "(" in value else ""
            )
            return scaled if scaled and Kind.DISTRIBUTION in kinds else value
        if (table, column) in _RATES:
            return value / from_hours(1)
        return from_hours(value) if kinds & _TIMES or (table, column) in _LENGTHS else value

    def from_hours(time):
        return time * SECONDS_PER_UNIT["hour"] / SECONDS_PER_UNIT[unit]

    return {name: converted(None, name, value) for name, value in data.items()} | {"time_unit": unit}


@cache
def _kinds(table, column):
    row = Scenario if table is None else get_args(Scenario.model_fields[table].annotation)[0]
    field = row.model_fields["origin" if column == "from" else column]
    return set(_kinds_in([field.annotation, *field.metadata]))


def _kinds_in(annotations):
    for each in annotations:
        yield from [each] if isinstance(each, Kind) else _kinds_in(get_args(each))

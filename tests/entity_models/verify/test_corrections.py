"""A plan of format 1 that only a corrected rule rejects is told so."""

import pytest
from tables import made, plan_of, scenario_of

import chainpact
from chainpact.results.json_form import plan_to_data

BASE = """
operations: [{site: S, product: a, machine: M, time: 1}]
orders: [{order: A, product: a, customer: C, due: 99}]
tours: [{tour: T, from: S, to: C, transit: 2}]
"""
SPRING = "start: 2026-03-28\ntimezone: Europe/Berlin\n"
CASES = [
    (
        "road",
        "tours: [{tour: T, from: S, to: C}]\nroads: [{from: S, to: C, time: 5}, {from: C, to: S, time: 2}]",
    ),
    ("opens", "orders: [{order: A, product: a, customer: C, due: 99, opens: 60}]"),
    ("wall clock", SPRING + "time_step: 24"),
    ("wall clock", SPRING + "timetable: [{service: V, from: S, to: C, departs: 24, arrives: 26, every: 24}]"),
    ("closing time", "shifts: [{site: S, transport: T, opens: 8, closes: 24}]"),
]


def checked(change, start=0, **more):
    plan = plan_of(made("A", "S", ("M", start, 1), trip=("V#2" if "timetable" in change else "T", 48, 50)))
    return chainpact.check(scenario_of(BASE, change), plan_to_data(plan) | more).violations


@pytest.mark.parametrize(("words", "change"), CASES)
def test_the_correction_is_named_and_no_other(words, change):
    note, broken, *_ = checked(change)
    assert note.rule == "format" != broken.rule
    assert {each for each, _ in CASES if each in note.message} == {words}


def test_a_plan_that_was_always_wrong_or_is_of_format_2_gets_no_such_excuse():
    change = CASES[1][1]
    assert [each.rule for each in checked(change, start=0.5)] == ["duration", "opens"]
    assert [each.rule for each in checked(change, scenario={"format": 2})] == ["opens"]

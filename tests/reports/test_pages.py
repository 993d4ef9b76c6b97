import io
import re
from dataclasses import replace

import pytest
from large_result import large_result
from sample_result import HOSTILE, NAMES, sample_planned, sample_run

from chainpact import InputError, build_scenario, figures, report, tables
from chainpact.entity_models.domain.plan import Plan, Route
from chainpact.reports.gantt import bars_of
from chainpact.reports.headline import headline
from chainpact.results.ledger import Ledger
from chainpact.words import amount, percent

SECRETS = {name: f"secret{number:02}x" for number, name in enumerate(NAMES)}
PLACES = [{"place": name, "x": x, "y": x * x} for x, name in enumerate(("Kassel", "Dresden", "Berlin"))]


def tiles(result, entity=None):
    return {tile.label: tile.value for tile in headline(Ledger(result, entity))}


def everything_shown(result, entity):
    frames = tables(result, entity=entity).values()
    return report(result, entity=entity) + "".join(frame.to_csv() for frame in frames)


def test_the_report_opens_with_the_answer():
    assert tiles(sample_run()) == {
        "Total cost": "33.40",
        "On time": "50%",
        "Saved by negotiation": "3.00",
        "Orders at risk": "1",
    }
    assert "Saved by negotiation" not in tiles(replace(sample_run(), mode="central"))


def test_a_run_s_saving_is_that_of_its_first_plan_and_says_so():
    saving = headline(Ledger(replace(sample_run(), saving=10.0)))[2]
    assert saving.value == "3.00"
    assert saving.note.startswith("in the first plan, against upstream planning")


def test_a_supplier_s_answer_is_its_own():
    assert tiles(sample_run(), "Kassel") == {
        "Own cost": "16.20",
        "Dates kept": "100%",
        "Gain from negotiation": "1.75",
    }


@pytest.mark.parametrize(
    ("entity", "own", "foreign"),
    [
        ("Kassel", ("welder", "T1", "frame", "Dresden"), ("line", "Van", "Berlin", "bike", "O1", "O2")),
        ("Dresden", ("line", "Van", "Berlin", "bike", "frame", "Kassel", "O1"), ("welder", "T1")),
    ],
)
def test_the_bytes_of_an_entity_s_report_name_nothing_of_its_partner_s(entity, own, foreign):
    places = [row | {"place": SECRETS[row["place"]]} for row in PLACES]
    result = replace(sample_run(SECRETS, places=places), notes=(SECRETS[foreign[0]],))
    shown = everything_shown(result, SECRETS[entity])
    assert [name for name in (*own, *foreign) if SECRETS[name] in shown] == list(own)


def test_an_entity_s_report_does_not_change_with_anything_that_it_may_not_know():
    result = sample_run()
    buyer, supplier = result.entities
    later = [
        replace(job, finish=40.0, departs=41.0, arrives=42.0) if job.site == "Dresden" else job
        for job in result.plan.jobs
    ]
    other = replace(
        result,
        plan=replace(result.plan, jobs=tuple(later), operations=result.plan.operations[:2]),
        cost={"total": 1e6},
        bound=5.0,
        saving=77.0,
        central_cost=9.0,
        entities=(replace(buyer, cost=99.0, gain=55.0), supplier),
        rounds=tuple(replace(row, cost=3.0, messages=7, waves=()) for row in result.rounds),
        waves=(),
        events=(),
        missed=("O2",),
    )
    assert everything_shown(other, "Kassel") == everything_shown(result, "Kassel")


def test_an_entity_sees_only_its_neighbours_in_a_network():
    page = report(large_result(21, 2), entity="E2")
    assert set(re.findall(r"(?<![\w+/])E\d+(?![\w+/])", page)) == {"E0", "E2", "E9", "E10", "E11", "E12"}


def test_a_supplier_knows_its_work_as_its_buyer_s_call_offs():
    """E2 makes P2 for E0, which makes the orders, and buys P9 to P12."""
    result = large_result(21, 2)
    assert tables(result, entity="E2")["operations"][["job", "order"]].values.tolist() == [
        ["E0 call-off 1"] * 2,
        ["E0 call-off 2"] * 2,
    ]
    assert not re.search(r"\bO\d\b|/P2\b", everything_shown(result, "E9").replace("url(#", ""))


def test_the_page_refers_to_nothing_outside_itself():
    targets = re.findall(r"""(?:src=|href=|url\(|@import )["']?([^"')]*)""", report(sample_run()))
    assert targets
    assert [target for target in targets if not target.startswith(("#", "data:"))] == []


def test_a_result_without_orders_has_a_report():
    empty = replace(sample_planned(), scenario=build_scenario({}), plan=Plan(), cost={"total": 0.0})
    assert "Total cost" in report(replace(empty, entities=(), agreements=(), waves=()))


@pytest.mark.filterwarnings("ignore:Glyph")
def test_every_figure_can_be_saved_and_shown_with_hostile_names():
    places = [row | {"place": HOSTILE[row["place"]]} for row in PLACES]
    names = HOSTILE | {"welder": HOSTILE["bike"] + "$"}
    drawn = figures(sample_run(names, places=places, start="2026-03-02"), order=HOSTILE["O2"])
    assert set(drawn) == {"chain", "gantt", "costs", "gains", "waves", "rounds", "routes"}
    for figure in drawn.values():
        figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert "$\\frac{$" in drawn["gantt"]._repr_svg_()


def test_waves_are_drawn_against_the_central_plan_where_there_is_one():
    legend = figures(replace(sample_planned(), central_cost=22.5))["waves"].legends[0]
    assert [text.get_text() for text in legend.texts] == [
        "negotiated 23.00",
        "upstream 26.00",
        "central plan 22.50",
    ]


def test_routes_over_roads_without_coordinates_get_a_sketch():
    roads = [{"from": "Dresden", "to": "Berlin", "time": 1}]
    result = sample_run(fleets=[{"fleet": "Vans", "site": "Dresden"}], roads=roads)
    plan = replace(result.plan, routes=(Route("Vans", 1, 11.0, ("Berlin",), 13.0),))
    assert "routes" not in figures(result)
    assert "Vans 1" in figures(replace(result, plan=plan))["routes"]._repr_svg_()


def test_an_unknown_order_cannot_be_lit():
    with pytest.raises(InputError, match="O7"):
        figures(sample_run(), order="O7")


def test_trips_that_overlap_on_a_lane_lie_side_by_side():
    result = sample_planned()
    slow = [replace(job, arrives=20.0) if job.job == "O1" else job for job in result.plan.jobs]
    bars = bars_of(Ledger(result), replace(result.plan, jobs=tuple(slow)))
    assert [bar.lane for bar in bars if bar.note == "Van"] == [0, 1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (amount(1200.0), "1,200"),
        (amount(0.00123456), "0.00123"),
        (amount(-1e-9), "0"),
        (amount(0.9999), "1"),
        (percent(0.99999), "99.9%"),
        (percent(1), "100%"),
    ],
)
def test_numbers_are_rounded_without_misleading(text, expected):
    assert text == expected

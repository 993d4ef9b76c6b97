from dataclasses import replace

import pytest
from material_result import LEGS, TABLES, WORKSHOP, material_result
from tables import plan_of, scenario_of, taken

from chainpact import figures, report, tables
from chainpact.entity_models.domain.material import Cover
from chainpact.entity_models.problem.state import stated_situation
from chainpact.reports.gantt import bars_of
from chainpact.reports.gantt_data import gantt_data
from chainpact.results.ledger import Ledger
from chainpact.results.result import Round


@pytest.fixture(scope="module")
def result():
    return material_result()


def rows(result, table, columns, entity=None):
    frame = tables(result, entity=entity)[table][columns.split()]
    return sorted(map(tuple, frame.astype(object).where(frame.notna(), "").values.tolist()))


def test_each_portion_has_its_quantity_source_lot_and_legs(result):
    assert rows(result, "supplies", "order product quantity source lot legs arrives") == [
        ("", "leg", 6, "purchase", LEGS, "", 3),
        ("O1", "leg", 4, "purchase", LEGS, "", 3),
        ("O1", "table", 2, "production", TABLES, "Van to Near", 10),
        ("O1", "table", 4, "stock", "", "Van to Near", 2),
        ("O2", "leg", 10, "purchase", LEGS, "", 3),
        ("O2", "table", 5, "production", TABLES, "Truck to Hub, Bike to Far", 13),
    ]


def test_purchases_and_lots_have_their_dates_surplus_and_orders(result):
    bought = rows(result, "purchases", "supplier quantity order_date arrives cost surplus orders")
    assert bought == [("Turner", 30, 1, 3, 35, 10, "O1, O2")]
    assert rows(result, "lots", "lot quantity start finish surplus orders") == [
        (TABLES, 10, 4, 8, 3, "O1, O2")
    ]


def test_an_order_date_counts_working_time(result):
    closed = WORKSHOP.replace("min_lot: 30", "min_lot: 30, working_time: true")
    scenario = scenario_of(closed, "breaks: [{site: Plant, start: 1.5, end: 2}]")
    assert rows(replace(result, scenario=scenario), "purchases", "order_date") == [(0.5,)]


def test_the_stock_is_projected_for_each_site_and_product(result):
    assert rows(result, "projected_stock", "site product at stock") == [
        *(("Hub", "table", *level) for level in [(0, 0), (10, 5), (12, 0)]),
        *(("Plant", "leg", *level) for level in [(0, 0), (3, 30), (4, 10)]),
        *(("Plant", "table", *level) for level in [(0, 4), (1, 0), (8, 5), (9, 3)]),
    ]
    assert len(figures(result)["stock"].axes) == 3


def test_an_entity_sees_only_its_own_part_of_the_way(result):
    assert ("Hub call-off 1", "Truck to Hub", "Hub") in rows(result, "supplies", "order legs to", "Plant")
    assert rows(result, "orders", "order", "Plant") == [("O1",)]
    assert "Far" not in report(result, entity="Plant")
    assert not any(word in report(result, entity="Hub") for word in ("Turner", "lot 2", "Near"))


def test_a_lot_is_one_bar_that_serves_all_its_orders(result):
    bars = {bar.jobs[0].name: bar for bar in bars_of(Ledger(result), result.plan)}
    assert (bars[LEGS].row.name, bars[LEGS].start, bars[LEGS].end) == ("purchases", 1, 3)
    assert bars[TABLES].jobs[0].orders == bars[LEGS].jobs[0].orders == ("O1", "O2")
    assert (bars[LEGS].jobs[0].onward, bars[TABLES].jobs[0].onward) == ((TABLES,), ("O1/#2", "O2/table"))


def test_a_round_is_drawn_with_the_portions_that_it_had(result):
    covers = {f"O2/#{n}": Cover("stock", "Hub") for n in (1, 2)}
    ahead = plan_of(
        *(taken(job, "Hub", 1, ("Bike", 1, 2)) for job in covers),
        covers=covers | {"O2": Cover("split", "Far", quantities=(2, 3))},
    )
    data = gantt_data(Ledger(replace(result, rounds=(Round(0, 0, None, ahead),))), {})
    drawn = [data["jobs"][job][0] for bar in data["rounds"][0]["bars"] for job in data["bars"][bar][4]]
    assert drawn == ["O2/#1", "O2/#2"]


def test_stated_work_takes_from_the_stock_only_as_far_as_it_went(result):
    facts = "now: 2\nprogress: [{job: O1, via: Van, departs: 1}]"
    scenario = scenario_of(WORKSHOP, facts)
    past = replace(result, scenario=scenario, plan=stated_situation(scenario).started)
    assert rows(past, "projected_stock", "product at stock") == [("table", 2, 0)]

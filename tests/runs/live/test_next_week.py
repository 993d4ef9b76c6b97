"""A second round, from each company's own advanced result and stored agreements."""

import pytest
from live_rounds import assert_same_as, assert_valid_and_alike, hold, next_week

import chainpact

OPTIONS = chainpact.Options(solver="search", effort=0.05)
CHAIN = {
    "sites": [{"site": "Kassel"}, {"site": "Dresden"}],
    "components": [{"product": "bike", "component": "frame"}],
    "operations": [
        {"site": "Kassel", "product": "frame", "machine": "welder", "time": 2},
        {"site": "Dresden", "product": "bike", "machine": "line", "time": 1},
    ],
    "holding": [{"site": "Kassel", "cost": 0.1}, {"site": "Dresden", "cost": 0.2}],
    "couriers": [
        {"courier": "truck", "from": "Kassel", "to": "Dresden", "transit": 2},
        {"courier": "van", "from": "Dresden", "to": "Berlin", "transit": 1},
    ],
    "orders": [
        {
            "order": f"O{due}",
            "product": "bike",
            "customer": "Berlin",
            "due": due,
            "early_cost": 1,
            "late_cost": 5,
        }
        for due in (10, 30, 50)
    ],
    "contracts": [{"supplier": "Kassel", "buyer": "Dresden", "late_cost": 3}],
}


@pytest.fixture
def week(tmp_path):
    """The frames are agreed for 8, 28 and 48. Gives a function that holds the next round."""
    folders = chainpact.split(chainpact.build_scenario(CHAIN), tmp_path)
    results = hold(tmp_path, folders, OPTIONS)[1]
    assert dates(results) == [8, 28, 48]

    def following(now=None, absent=(), **changes):
        if now is not None:
            next_week(folders, results, now, **changes)
        present = {name: own for name, own in folders.items() if name not in absent}
        held, new = hold(tmp_path, present, OPTIONS, wait=2 if absent else 20)
        assert_valid_and_alike(new)
        results.update(new)
        return held, new

    return following


def dates(results):
    return sorted(row.date for row in results["Dresden"].agreements)


@pytest.mark.parametrize(("now", "left"), [(7, [8, 28, 48]), (8.5, [28, 48]), (27, [28, 48]), (60, [])])
def test_if_nothing_has_changed_no_date_moves_and_nobody_pays(week, now, left):
    held, results = week(now)
    assert (dates(results), held.waves) == (left, 0)
    assert not any(result.payments or result.notes for result in results.values())


def test_a_supplier_that_breaks_down_pays_by_its_contract(week):
    breakdown = {"at": 20, "event": "breakdown", "site": "Kassel", "machine": "welder", "duration": 10}
    _, results = week(20, Kassel=lambda own: {"events": [breakdown]})
    assert dates(results) == [34, 48]
    assert [(row.payer, row.amount) for row in results["Dresden"].payments] == [("Kassel", 3 * (34 - 28))]
    _, results = week()
    assert dates(results) == [34, 48]
    assert not results["Dresden"].payments


def test_new_and_deleted_orders_reach_the_supplier_over_three_weeks(week):
    rush = {
        "order": "Rush",
        "product": "bike",
        "customer": "Berlin",
        "due": 40,
        "early_cost": 1,
        "late_cost": 5,
    }
    _, results = week(20, Dresden=lambda own: {"orders": [own.orders[0], rush]})
    assert dates(results) == [28, 38]
    assert len(results["Kassel"].scenario.orders) == 2
    assert sum(row.quantity for row in results["Dresden"].scenario.stock) == 2
    assert dates(week(35)[1]) == [38]


def test_goods_that_the_buyer_counts_but_the_supplier_has_not_sent_are_still_owed(week):
    late = {"at": 20, "event": "breakdown", "site": "Kassel", "machine": "welder", "duration": 10}

    def not_begun(own):
        return {"events": [late], "progress": [], "stock": []}

    # Dresden hears nothing in the round at 20, and so takes the frame for 28 to have come.
    week(20, absent=["Dresden"], Kassel=not_begun)
    _, results = week(28)
    assert "Kassel has not delivered O30/frame" in results["Dresden"].notes[0]
    assert dates(results) == [34, 48]


@pytest.mark.parametrize("absent", [[], ["Dresden"]])
def test_a_call_off_that_was_delivered_early_is_not_called_off_again(week, absent):
    week(20, absent, Kassel=lambda own: {"orders": [row for row in own.orders if row.due != 28]})
    _, results = week()
    assert dates(results) == [48]
    assert [row.available for row in results["Dresden"].scenario.stock] == [20, 48]
    assert not results["Dresden"].plan.undelivered


def test_the_dates_of_a_silent_supplier_stand(week):
    _, results = week(20, absent=["Kassel"])
    assert dates(results) == [28, 48]
    assert dates(week()[1]) == [28, 48]


def test_another_time_unit_is_refused_beside_stored_agreements(tmp_path, week):
    folder = tmp_path / "companies" / "Kassel"
    path = folder / "scenario.yaml"
    path.write_text(path.read_text().replace("time_unit: hour", "time_unit: day"))
    with pytest.raises(chainpact.InputError, match="count in hours"):
        chainpact.join(folder)


@pytest.mark.parametrize("edits", [{}, {"checksum": None}, {"checksum": None, "schedule": []}], ids=str)
def test_a_joint_scenario_that_carries_on_is_split_with_its_agreements(tmp_path, edits):
    advanced = chainpact.advance(chainpact.plan(chainpact.build_scenario(CHAIN), OPTIONS), 7)
    scenario = chainpact.build_scenario(dict(advanced) | edits, warn=lambda _: None)
    _, results = hold(tmp_path, chainpact.split(scenario, tmp_path), OPTIONS)
    assert_same_as(chainpact.plan(scenario, OPTIONS), results)
    assert dates(results) == [8, 28, 48]


def test_a_round_cannot_go_back_before_the_last(tmp_path, week):
    path = tmp_path / "companies" / "Kassel" / "scenario.yaml"
    first = path.read_text()
    week(20)
    path.write_text(first)
    with pytest.raises(chainpact.InputError, match="held at 20"):
        chainpact.join(path.parent)

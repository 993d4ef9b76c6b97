"""The report in headless Chromium."""

import shutil

import pytest
from large_result import large_result
from material_result import material_result
from sample_result import HOSTILE, sample_planned, sample_run
from shift_result import shift_result

from chainpact import report

CHROMIUM = shutil.which("chromium")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's report. The test fails if the page logs an error or asks for any other file."""
    page = browser.new_page(viewport={"width": 1280, "height": 1400}, offline=True)
    trouble, path = [], tmp_path / "report.html"
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def open_report(result, entity=None):
        path.write_text(report(result, entity=entity), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


def count(page, selector):
    return page.locator(selector).count()


def left_edge(page, label):
    return float(page.locator("#chart .label", has_text=label).last.get_attribute("x"))


def test_choosing_an_order_lights_up_its_path_and_says_why_it_is_late(opened):
    page = opened(sample_run())
    assert (count(page, ".bar"), count(page, ".bar.lit"), count(page, ".stop.breakdown")) == (7, 0, 1)
    page.select_option("#order", label="O2 (late)")
    assert (count(page, ".bar.lit"), count(page, ".bar.dim"), count(page, "#chart .path")) == (4, 3, 3)
    assert "broke down" in page.inner_text("#detail")


def test_a_bar_and_a_row_of_a_table_choose_their_order(opened):
    page = opened(sample_planned())
    page.locator(".bar").first.hover()
    assert page.inner_text("#tip").split("\n") == ["O1/frame", "Kassel, welder, stage 1", "2 to 4"]
    page.locator(".bar").first.click()
    assert page.inner_text("#detail").startswith("O1: on time")
    page.get_by_role("button", name="O2").first.click()
    assert page.inner_text("#detail").startswith("O2: on time")
    assert page.locator("#rounds").is_hidden()


def test_the_slider_shows_what_each_round_knew_and_planned(opened):
    page = opened(sample_run())
    happened = left_edge(page, "O2")
    page.locator("#round").fill("0")
    assert "Round 1: planned cost 23.00" in page.inner_text("#caption")
    assert (count(page, ".bar.past"), count(page, ".stop")) == (0, 0)
    assert left_edge(page, "O2") < happened
    page.click("#marks button")
    assert "Round 3" in page.inner_text("#caption")
    assert "breakdown: site Dresden" in page.inner_text("#caption")
    assert (count(page, ".bar"), count(page, ".bar.past"), count(page, ".stop")) == (7, 5, 1)


def test_dates_follow_the_scenario_s_clock_across_a_change(opened):
    page = opened(sample_run(start="2026-03-28 20:00", timezone="Europe/Berlin"))
    page.select_option("#order", label="O1")
    assert "arrives at 2026-03-29 09:00" in page.inner_text("#detail")


@pytest.mark.parametrize("entity", [None, HOSTILE["Kassel"]])
def test_hostile_names_stay_text(opened, entity):
    page = opened(sample_run(HOSTILE), entity)
    page.select_option("#order", index=1)
    page.locator(".bar").first.hover()
    assert page.title() == f"{HOSTILE['two-plants']} · chainpact"
    assert (count(page, "img, b"), count(page, "script")) == (0, 2)
    known = ("Kassel", "Dresden", "welder", *(() if entity else ("O1", "O2")))
    assert all(HOSTILE[name] in page.inner_text("main") for name in known)
    assert count(page, ".bar.lit") > 0


def test_2000_operations_at_133_entities_are_drawn_only_where_they_are_in_sight(opened):
    result = large_result(133, 16)
    page = opened(result)
    assert len(result.plan.operations) > 2000
    assert 0 < count(page, ".bar") < 1000
    page.select_option("#order", label="O3 (late)")
    page.evaluate("document.getElementById('scroller').scrollTop = 1e6")
    page.locator("#chart text", has_text="to Shop").wait_for(state="attached")
    drawn = count(page, ".bar")
    page.click("#zoom-in")
    page.wait_for_function(f"() => document.querySelectorAll('.bar').length < {drawn}")
    assert count(page, ".bar.lit") > 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_closed_hours_and_changeovers_are_drawn(opened):
    page = opened(shift_result())
    assert (count(page, ".setup"), count(page, ".closed")) == (2, 1)
    page.locator(".setup").last.hover()
    assert page.inner_text("#tip").endswith("Changeover red to blue, from 2027-01-15 15:00")


def test_a_lot_lights_up_with_each_of_its_orders(opened):
    page = opened(material_result())
    assert page.locator("#chart .label", has_text="lot 2").count() == 1
    for order in ("O1", "O2"):
        page.select_option("#order", label=order)
        assert count(page, ".bar.lit") == 4
    assert count(page, ".path") == 3

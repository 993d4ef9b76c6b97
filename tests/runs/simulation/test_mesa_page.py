"""The page among the examples. All but its server's settings need the extra `viz`."""

import os
import runpy
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

import chainpact
from chainpact.io.loading import bundled_examples

FOLDER = Path(__file__).parents[3] / "examples" / "mesa_page"


def serve(monkeypatch, is_installed):
    """Runs serve.py up to the server, and returns what that would be given."""
    given = {}
    server = SimpleNamespace(run=lambda app, **settings: given.update(settings, **os.environ))
    monkeypatch.setitem(sys.modules, "uvicorn", server)
    monkeypatch.setattr("importlib.util.find_spec", lambda name: is_installed)
    monkeypatch.setattr(os, "environ", {"SOLARA_TELEMETRY_MIXPANEL_ENABLE": "true"})
    monkeypatch.setattr(sys, "argv", ["serve.py"])
    runpy.run_path(str(FOLDER / "serve.py"), run_name="__main__")
    return given


def test_the_server_is_local_and_reports_to_nobody(monkeypatch):
    given = serve(monkeypatch, is_installed=True)
    assert given["host"] == "127.0.0.1"
    assert (given["SOLARA_TELEMETRY_MIXPANEL_ENABLE"], given["SOLARA_ASSETS_CDN"]) == ("false", "")


def test_without_the_extra_the_script_says_how_to_get_it(monkeypatch):
    with pytest.raises(SystemExit, match=r"pip install .*\[viz\]"):
        serve(monkeypatch, is_installed=False)


@pytest.fixture(scope="module")
def page():
    if not find_spec("solara"):
        pytest.skip("needs the extra viz")
    return SimpleNamespace(**runpy.run_path(str(FOLDER / "app.py")))


def drawn(draw, model):
    axes = Figure(layout="constrained").subplots()
    draw(model, axes)
    return axes


def test_the_page_offers_every_bundled_example(page):
    assert sorted(page.EXAMPLES) == sorted(bundled_examples())


def test_suppliers_stand_left_of_their_buyers(page):
    labels = [text for text in drawn(page.draw_chain, page.ExampleModel()).texts if text.get_text()]
    from_the_left = [text.get_text() for text in sorted(labels, key=lambda text: text.get_position())]
    assert from_the_left == ["Tube Mill", "Frame Shop", "Bike Maker"]


def test_a_breakdown_shows_among_the_machines_and_in_the_costs(page):
    model = page.ExampleModel("two-plants", effort=0.05)
    model.step()
    planned = model.total_cost
    model.break_machine("Dresden: line", 9, 15)
    for _ in "expected", "happened":
        bars = drawn(page.draw_machines, model).patches
        assert [(bar.get_x(), bar.get_width()) for bar in bars if bar.get_hatch()] == [(9, 15)]
        happened = model.result().cost["total"]
    stacks = zip(*(bars.datavalues for bars in drawn(page.draw_costs, model).containers), strict=True)
    totals = [sum(stack) for stack in stacks]
    assert [totals[0], totals[-1]] == pytest.approx([planned, happened])
    assert happened > planned


def test_mesas_own_renderer_and_reset_take_the_model(page):
    from mesa.visualization import solara_viz
    from mesa.visualization.components import AgentPortrayalStyle
    from mesa.visualization.mpl_space_drawing import draw_space

    model, parameters = chainpact.ChainModel("three-tier"), {"scenario": "two-plants"}
    axes = draw_space(model.grid, lambda agent: AgentPortrayalStyle(), ax=Figure().subplots())
    assert len({tuple(point) for point in axes.collections[0].get_offsets()}) == 3
    if at_reset := getattr(solara_viz, "_build_model_init_kwargs", None):
        flags = {"add_scenario_when_empty": True, "require_model_accepts_scenario": True}
        assert at_reset(model, parameters, **flags) == parameters

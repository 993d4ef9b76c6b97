"""One look for every plot."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK = "#1c2733"
MUTED = "#66727f"
FAINT = "#e3e8ee"
ACCENT = "#2563a8"
GOOD = "#1f8a70"
WARN = "#d98a1f"
BAD = "#c8443c"
SHARED = "#3d4f66"  # A lot that serves several orders, or none.
CHANGEOVER = "#f5c400"
PALETTE = (ACCENT, WARN, GOOD, "#8659b5", BAD, "#3fa7c9", "#8c6d4f", "#d36fa6", "#7c9a2e", "#17606e")

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#b8c2cc",
    "axes.grid": True,
    "axes.labelcolor": MUTED,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 9,
    "grid.color": FAINT,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "chainpact",
    "text.color": INK,
    "text.parse_math": False,  # A name with two dollar signs is not a formula.
    "xtick.color": MUTED,
    "xtick.major.size": 0,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
}


class Plot(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_svg_(self) -> str:
        return figure_svg(self)


@contextmanager
def plot_style() -> Iterator[None]:
    """Draw inside this, as `with plot_style():` or as the decorator `@plot_style()`."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # SVG keeps text as text, so the browser supplies the glyphs that matplotlib's font lacks.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        warnings.filterwarnings("ignore", message="Matplotlib currently does not support")
        yield


def new_figure(width: float = 6.4, height: float = 3.2) -> Figure:
    """An empty figure, sized in inches."""
    return Plot(figsize=(width, height), layout="constrained")


def new_axes(width: float = 6.4, height: float = 3.2) -> tuple[Figure, Axes]:
    figure = new_figure(width, height)
    return figure, figure.add_subplot()


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def short(name: str, length: int = 24) -> str:
    """A name on one line, cut to fit a label."""
    line = "".join(letter if letter.isprintable() else " " for letter in name)
    return line if len(line) <= length else line[: length - 1] + "…"


@plot_style()
def figure_svg(figure: Figure) -> str:
    """The figure as an `<svg>` element. The same figure always gives the same text."""
    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    text = buffer.getvalue()
    return re.sub(r"\n\s*(?=<)", "", text[text.index("<svg") :])

"""A self-contained HTML page of headline figures, plots and tables. All text is escaped."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from ..words import cell_text, is_numeric
from .headline import Tile
from .style import figure_svg

__all__ = ["Script", "Section", "Table", "Tile", "render_page"]


@dataclass(frozen=True, slots=True)
class Table:
    """Numbers are rounded and set to the right. None is an empty cell."""

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True, slots=True)
class Section:
    """A card of the page. Two that are not `wide` stand side by side. `widget` names a template."""

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    table: Table | None = None
    wide: bool = True
    widget: str | None = None


@dataclass(frozen=True, slots=True)
class Script:
    """A script among the assets, and the data that it reads."""

    names: Sequence[str]
    data: Mapping[str, object]


def render_page(
    title: str,
    subtitle: str,
    tiles: Sequence[Tile],
    sections: Sequence[Section],
    script: Script | None = None,
) -> str:
    """The page's HTML. Its content security policy lets it load nothing and run no script but its own."""
    code = "\n".join(_asset(name) for name in script.names) if script else ""
    template = _templates().get_template("page.html")
    return template.render(
        title=title,
        subtitle=subtitle,
        tiles=tiles,
        sections=sections,
        style=Markup(_asset("page.css")),
        code=Markup(code),
        code_hash=base64.b64encode(hashlib.sha256(code.encode()).digest()).decode(),
        data=script.data if script else None,
    )


def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["svg"] = lambda figure: Markup(figure_svg(figure))
    templates.filters["cell"] = cell_text
    templates.tests["numeric"] = is_numeric
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return templates


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")

"""The command line. Each command imports its own work, so that `--help` and `check` load no solver."""

from collections.abc import Callable

import typer

from . import checking, experiments, files, live, planning, results
from .terminal import plain_errors, tolerate_any_text

_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "Plan": (planning.plan, planning.run, files.advance, planning.compare, checking.check),
    "Study a result": (results.explain, results.report, results.risk, results.rail, experiments.experiment),
    "Each company on its own host": (live.card, live.host, live.join, live.agreement, live.split),
    "Scenarios": (files.example, files.convert, files.generate, files.gtfs, files.schema),
}


def build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_chainpact)
    for panel, commands in _COMMANDS.items():
        for command in commands:
            app.command(rich_help_panel=panel)(plain_errors()(command))
    return app


def main() -> None:
    tolerate_any_text()
    build_app()(prog_name="chainpact")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"chainpact {version('chainpact')}")
        raise typer.Exit


def _chainpact(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Coordinate production and transport across a supply chain without sharing private data.

    Start with: chainpact run three-tier --out results
    """

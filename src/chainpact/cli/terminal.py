"""What reaches the terminal. Answers go to standard output, and everything else to standard error."""

import io
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..errors import InputError
from ..protocols import NoAgreementError
from ..words import cell_text, is_numeric

BROKEN_RULE, BAD_INPUT, OWN_FAULT, INTERRUPTED = 1, 2, 3, 130
MOST_ROWS = 12
_WIDTH_OF_A_FILE = 132
_warned: set[str] = set()


def tolerate_any_text() -> None:
    """A name that the terminal's encoding lacks is escaped, rather than ending the command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _WIDTH_OF_A_FILE
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def text(words: str, style: str = "") -> Text:
    """Neither markup nor control characters in a user's names have any effect."""
    safe = (letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in words)
    return Text("".join(safe), style)


def say(words: str = "", style: str = "") -> None:
    console().print(text(words, style), soft_wrap=True)


def note(words: str, style: str = "dim") -> None:
    console(stderr=True).print(text(words, style), soft_wrap=True)


def warn(words: str) -> None:
    _warned.add(words)
    note(f"warning: {words}", "yellow")


def was_warned(words: str) -> bool:
    """Whether this command has said so already."""
    return words in _warned


def print_json(data: Mapping[str, object]) -> None:
    import json

    print(json.dumps(data, allow_nan=False))


def print_table(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[object]], most: int = MOST_ROWS
) -> None:
    if not rows:
        return
    shown = rows if len(rows) <= most + 1 else rows[:most]
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, header_style="dim"
    )
    for number, column in enumerate(columns):
        numeric = number > 0 and any(is_numeric(row[number]) for row in shown)
        table.add_column(
            text(column), justify="right" if numeric else "left", overflow="fold", no_wrap=numeric
        )
    for row in shown:
        table.add_row(*(text(cell_text(cell)) for cell in row))
    say(f"\n{title}", "bold")
    console().print(table)
    if len(shown) < len(rows):
        say(f"... and {len(rows) - len(shown):,} more", "dim")


@contextmanager
def plain_errors() -> Iterator[None]:
    """Ends a command with a message and its exit status instead of a traceback. Warnings are plain too."""
    _warned.clear()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            yield
    except BrokenPipeError:
        raise  # Typer ends quietly when the reader has gone.
    except (InputError, NoAgreementError) as error:
        raise _stop(str(error), BAD_INPUT) from None
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        raise _stop(f"{place}{error.strerror or error}. Check the path and the disk.", BAD_INPUT) from None
    except KeyboardInterrupt:
        note("Stopped.", "yellow")
        raise typer.Exit(INTERRUPTED) from None
    except RuntimeError as error:
        from ..runs.coordination.outcome import BrokenPlanError

        if not isinstance(error, BrokenPlanError):
            raise
        raise _stop(
            f"{error}\nThis is a fault in chainpact. Try another --solver or --seed.", OWN_FAULT
        ) from None


def _stop(message: str, status: int) -> typer.Exit:
    note(f"error: {message}", "red")
    return typer.Exit(status)

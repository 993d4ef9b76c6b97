"""Progress on standard error, drawn only when work reports, since a thread could deadlock the solver."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ..entity_models.domain.scenario import Scenario
from .terminal import console, note, text

_BAR_EVERY, _LINE_EVERY = 0.1, 15.0
_COMPILING = "Compiling the {}. This happens only once."


class ProgressBar:
    """A bar that leaves no trace. Where standard error is no terminal, long work gets a line now and then."""

    def __init__(self, screen: Console, clock: Callable[[], float] = time.monotonic) -> None:
        self._screen, self._clock = screen, clock
        self._next = clock() + (0 if screen.is_terminal else _LINE_EVERY)
        self._bar = Progress(
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=screen,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._bar.add_task("")

    def __call__(self, done: float, total: float, label: str) -> None:
        if self._clock() < self._next:
            return
        share = min(done / total, 1.0) if total else 0.0
        if self._screen.is_terminal:
            self._bar.update(self._task, completed=share, total=1, description=text(label).plain)
            self._bar.start()
            self._bar.refresh()
        else:
            self._screen.print(text(f"{share:4.0%} {label}"))
        self._next = self._clock() + (_BAR_EVERY if self._screen.is_terminal else _LINE_EVERY)

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


@contextmanager
def progress() -> Iterator[ProgressBar]:
    bar = ProgressBar(console(stderr=True))
    try:
        bar(0, 1, "Working")
        yield bar
    finally:
        bar.close()


@contextmanager
def resumable(stored: bool) -> Iterator[None]:
    """After Ctrl-C, says how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        if stored:
            note("What was finished is stored. Repeat the command with --resume to go on.", "yellow")
        raise


def load_planner(scenario: Scenario) -> None:
    from ..entity_models.solvers.search import warm_up

    warm_up(lambda: note(_COMPILING.format("planner")))
    if scenario.fleets:
        from ..entity_models.solvers.fleets import load_kernel

        load_kernel(lambda: note(_COMPILING.format("route planner")))

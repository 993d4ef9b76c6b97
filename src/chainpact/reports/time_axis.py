"""The time axis of a plot: dates if the scenario has a `start`, else numbers."""

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..entity_models.domain.scenario import Settings
from ..io.clock import show_time


def label_time_axis(axes: Axes, settings: Settings, ticks: int = 5) -> None:
    if settings.start is None:
        axes.set_xlabel(f"time in {settings.time_unit}s")
        return
    axes.xaxis.set_major_locator(MaxNLocator(ticks))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda time, _: show_time(time, settings).replace(" ", "\n"))
    )

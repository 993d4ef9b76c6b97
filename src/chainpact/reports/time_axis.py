"""The time axis of a plot: dates if the scenario has a `start`, else numbers."""

import math

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from ..entity_models.domain.scenario import SECONDS_PER_UNIT, Settings
from ..io.clock import show_time


def label_time_axis(axes: Axes, settings: Settings, ticks: int = 5) -> None:
    if settings.start is None:
        axes.set_xlabel(f"time in {settings.time_unit}s")
        return
    day, (since, until) = SECONDS_PER_UNIT["day"] / SECONDS_PER_UNIT[settings.time_unit], axes.get_xlim()
    if (days := (until - since) / day / ticks) >= 1:
        midnight = -(settings.start.hour + settings.start.minute / 60) / 24 * day
        step = math.ceil(days) if days <= 4 else 7 * math.ceil(days / 7)
        axes.xaxis.set_major_locator(MultipleLocator(step * day, midnight))
        # The date is read at noon, so that no clock change gives the day before.
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda time, _: show_time(time + day / 2, settings).split()[0])
        )
        return
    axes.xaxis.set_major_locator(MaxNLocator(ticks))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda time, _: show_time(time, settings).replace(" ", "\n"))
    )

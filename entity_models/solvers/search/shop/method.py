"""What the shop methods have in common."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ...compiled.rows import Array, blank
from ..kernel.given import NONE
from ..plans import Start
from .kernel import entry, state
from .view import ShopView

# The kernel counts its work in steps, of which this many take as long as a unit of the annealer's work.
_STEPS_PER_WORK = 14


class Method:
    """One run of a method, on one thread. It owns every array that the kernel points into."""

    # The kernel's command, and the first and the last temperature as shares of a typical step for the worse.
    command: ClassVar[int]
    heats: ClassVar[tuple[float, float]]

    def __init__(
        self, view: ShopView, struct: type, tables: Mapping[str, Array], settings: Mapping[str, float]
    ) -> None:
        self._view, self._execute, self._header = view, entry.load_kernel(), blank(struct, 1)
        self._tables = {**tables, "walk": blank(state.Walk, 1), "changeovers": view.tables["changeovers"]}
        self._walk, self._address = self._tables["walk"][0], self._header.ctypes.data
        self._walk["tolerance"], self._walk["best_cost"] = view.tolerance, math.inf
        self._walk["kept_cost"] = math.inf
        addresses = {name: table.ctypes.data for name, table in self._tables.items()}
        for name, value in {**settings, **addresses}.items():
            self._header[name] = value

    def reseed(self, seed: int) -> None:
        self._walk["random"] = (seed * 0x9E3779B97F4A7C15 + 0x2545F491) % 2**63

    def advance(self, work: int, progress: float) -> bool:
        """`progress` runs from 0 to 1. False if more work would be of no use."""
        hot, cold = self.heats
        self._walk["heat"], self._walk["work_limit"] = (
            hot * (cold / hot) ** progress,
            self._walk["work"] + _STEPS_PER_WORK * work,
        )
        return bool(self._execute(self._address, self.command))

    @property
    def cost(self) -> float:
        """That of the best plan, as far as the method knows the costs."""
        return float(self._walk["best_cost"])

    def proposal(self) -> Start:
        """The best plan. This ends the run."""
        raise NotImplementedError


def start_from(view: ShopView, jobs: Array, rows: Array, placed: Array) -> Start:
    """These jobs, with the operations in those `rows` as they are `placed`."""
    placed, tasks = placed[rows], view.tables["tasks"]
    finishes = placed["start"] + view.tables["options"]["time"][placed["option"]]
    order = np.lexsort((rows, placed["place"], finishes.round(9), placed["start"].round(9)))
    columns = placed["start"], finishes, placed["place"], rows, placed["option"]
    return Start(
        ways=jobs["way"].tolist(),
        legs=jobs["leg"].tolist(),
        ranks=jobs["rank"].tolist(),
        departures=(jobs["departs"] - jobs["lead"]).tolist(),
        unserved=np.flatnonzero((jobs["way"] == NONE) & (tasks["parent"] == NONE)).tolist(),
        ops=list(zip(*(column[order].tolist() for column in columns), strict=True)),
    )

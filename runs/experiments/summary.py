"""Means with confidence intervals, and paired differences from the baseline."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from .design import Design
from .measures import ESTIMATES, MEASURES

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """A mean with its Student's t interval. What too few values cannot give is NaN."""

    runs: int
    mean: float
    low: float
    high: float


def estimate(values: NDArray[np.float64]) -> Estimate:
    known = values[~np.isnan(values)]
    count, mean = len(known), float(known.mean()) if len(known) else math.nan
    if count < 2:
        return Estimate(count, mean, math.nan, math.nan)
    margin = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * known.std(ddof=1) / math.sqrt(count))
    return Estimate(count, mean, mean - margin, mean + margin)


def summarise(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """`table` lists the cells in order, each with its replications in order.

    A cell is compared with the one that has the baseline's levels, and its own for the other factors.
    """
    values = table[list(MEASURES)].to_numpy(float).reshape(len(design.cells), -1, len(MEASURES))
    numbers = {tuple(cell.levels.values()): number for number, cell in enumerate(design.cells)}
    rows = []
    for number, cell in enumerate(design.cells):
        base = numbers[tuple({**cell.levels, **design.baseline}.values())]
        for column, measure in enumerate(MEASURES):
            own = values[number, :, column]
            paired = own[:0] if base == number else own - values[base, :, column]
            rows.append((*cell.levels.values(), measure, *estimate(own), *estimate(paired)))
    return pd.DataFrame(rows, columns=[*design.levels, *ESTIMATES])

"""Cells that jump out of their column and straight back. No model has a say in this."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ....model.variables import Variable
from ..logs import Array

Indices = NDArray[np.intp]

LONGEST = 3  # cells in a row; more are an event
FEWEST = 5  # cells in a column that can show one of them to be odd
NOISE_RATIO = 8.0  # of a spike to the usual step between cells
NOISE_CELLS = 21  # over which that step is taken
FLANK_RATIO = 5.0  # of a spike to the steps that lead up to it and down from it
COMPANY = 0.25  # of a spike: a neighbour that is as far off is no part of the column either
MOST_SHARE, MOST_IN_A_SHORT_LOG = 0.05, 3  # of a column's cells: more spikes are its nature
PASSES = 3  # one spike can hide another
LEAST_KELVIN, LEAST_SHARE = 0.5, 0.01  # of a spike; the second of its column's range


class Spike(NamedTuple):
    cell: int
    before: int  # the nearest sound cells; at an end of the column both lie on one side
    after: int
    height: float  # beyond both


def are_few(count: int, cells: int) -> bool:
    return count <= max(MOST_SHARE * cells, MOST_IN_A_SHORT_LOG)


def runs_of(cells: Indices) -> list[Indices]:
    return np.split(cells, np.flatnonzero(np.diff(cells) > 1) + 1) if len(cells) else []


def running_median(values: Array, width: int = 2 * LONGEST + 1) -> Array:
    """It follows steps and ramps. The cells at an end share the last whole window."""
    if len(values) <= width:
        return np.full(len(values), np.median(values) if len(values) else 0.0)
    return np.pad(median_filter(values, width)[width // 2 : -(width // 2)], width // 2, mode="edge")


def levelled(values: Array) -> Array:
    """Without their trend, which would hide a spike on a ramp."""
    trend: Array = np.append(0.0, np.cumsum(running_median(np.diff(values))))
    return values - trend


def usual_step(values: Array) -> float:
    """Beside the trend. For white noise it is about the standard deviation."""
    return float(np.median(np.abs(np.diff(levelled(values))))) if len(values) > 1 else 0.0


def usual_steps(level: Array) -> Array:
    """Around each cell of a levelled column, and no less than in all of it."""
    steps = np.abs(np.diff(level))
    usual = np.maximum(running_median(steps, NOISE_CELLS), np.median(steps))
    return np.append(usual, usual[-1])


def least_height(values: Array, variable: Variable) -> float:
    if variable.unit == "K":
        return LEAST_KELVIN
    sound = running_median(values)
    return float(LEAST_SHARE * np.ptp(sound) + 1e-9 * (np.abs(sound).max() + 1))


def spikes(values: Array, least: float) -> list[Spike]:
    if len(values) < FEWEST:
        return []
    level = levelled(values)
    limits = np.maximum(NOISE_RATIO * usual_steps(level), least)
    offsets = np.abs(level - running_median(level))
    found = (_spike(values, level, offsets, int(cell)) for cell in np.flatnonzero(offsets > limits))
    return [spike for spike in found if spike and spike.height > limits[spike.cell]]


def _spike(values: Array, level: Array, offsets: Array, cell: int) -> Spike | None:
    near = range(max(cell - 2 * LONGEST, 0), min(cell + 2 * LONGEST + 1, len(level)))
    sound = [k for k in near if offsets[k] < COMPANY * offsets[cell]]
    left, right = [k for k in reversed(sound) if k < cell], [k for k in sound if k > cell]
    run = offsets[left[0] + 1 if left else near.start : right[0] if right else near.stop]
    is_rounded = len(run) == LONGEST and run.min() < 0.5 * run.max()  # as a real peak is, and a stuck reading is not
    if len(sound) < 3 or len(run) > LONGEST or is_rounded:
        return None
    before, after = (left or right)[0], (right or left)[0]
    side = np.sign(level[cell] - level[before])
    height = min(side * (level[cell] - level[k]) for k in (before, after))
    flank = max((side * (level[ks[0]] - level[ks[1]]) for ks in (left, right) if len(ks) > 1), default=0.0)
    # Levelling takes a part of a steep flank for trend. So the slope must also come out of the spike as it went in.
    outer = [*left[:2][::-1], *right[:2]] if len(left) > 1 and len(right) > 1 else sorted(max(left, right, key=len)[:3])
    slopes = np.diff(values[outer]) / np.diff(outer)
    flank = max(flank, abs(slopes[-1] - slopes[0]) if len(outer) == 3 else side * (slopes[0] - slopes[-1]))
    return Spike(cell, before, after, float(height)) if min(height, run.min()) > FLANK_RATIO * flank else None

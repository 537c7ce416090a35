"""How well the logs determine each fitted value, and which values they cannot tell apart."""

from collections.abc import Sequence
from itertools import combinations
from math import inf
from typing import NamedTuple

import numpy as np

from .logs import Array
from .misfit import DIFFERENCE, Misfit
from .noise import Series, scatter

ROUGHNESS = 1.5  # a slope counts if it is so many times the difference between two measures of it
ROUNDING = 1e-4  # of a slope
INVOLVED = 0.01  # of a direction without effect, squared, that lies along one unknown
KEPT_PROMISE = 0.85
FARTHEST = 10.0  # of a shift
# Two values cannot be told apart from this correlation on, if one of them has an interval this wide.
ALIKE = ((0.999, 0.0), (0.98, 0.1), (0.9, 0.5))


class Spread(NamedTuple):
    reaches: list[tuple[float, float]]  # of each interval, as shifts down and up; infinite where the logs say nothing
    alike: list[tuple[int, int]]


def spread(misfit: Misfit, values: Sequence[float]) -> Spread:
    everyone = range(len(values))
    short, long = (misfit.slopes(values, everyone, factor * DIFFERENCE) for factor in (1, 2))
    slopes, roughness = (short + long) / 2, (short - long) / 2
    lengths = np.linalg.norm(slopes, axis=0)
    acting = np.flatnonzero(lengths > ROUGHNESS * np.linalg.norm(roughness, axis=0) + 1e-9)
    widths, reaches = [inf] * len(values), [(inf, inf)] * len(values)
    if not len(acting):
        return Spread(reaches, [])

    # The directions in which the values can move together and change nothing but the stepper's roughness.
    slopes, roughness = slopes[:, acting] / lengths[acting], roughness[:, acting] / lengths[acting]
    directions = np.linalg.svd(slopes, full_matrices=False)[2].T
    effects = np.linalg.norm(slopes @ directions, axis=0)
    is_idle = effects < ROUGHNESS * np.linalg.norm(roughness @ directions, axis=0) + ROUNDING
    if is_idle.all():
        return Spread(reaches, [])
    idle, basis = directions[:, is_idle] @ directions[:, is_idle].T, directions[:, ~is_idle] / effects[~is_idle]

    found = scatter(_series(misfit, misfit.errors(values), slopes @ basis))
    covariance, alike = basis @ basis.T, []
    for place, k in enumerate(acting.tolist()):
        if idle[place, place] < INVOLVED:
            width = found.half_width(basis[place])
            widths[k] = width / float(lengths[k])
            to_end = np.zeros(len(values))  # the other values make up for this one as well as they can
            to_end[acting] = width * covariance[place] / covariance[place, place] / lengths[acting]
            change = width / np.sqrt(covariance[place, place])
            down, up = (widths[k] * _stretch(misfit, values, k, side * to_end, change) for side in (-1, 1))
            reaches[k] = down, up
    for a, b in combinations(range(len(acting)), 2):
        first, second = int(acting[a]), int(acting[b])
        if inf in (widths[first], widths[second]):
            is_alike = widths[first] == widths[second] and abs(idle[a, b]) >= INVOLVED
        else:
            correlation = abs(covariance[a, b]) / np.sqrt(covariance[a, a] * covariance[b, b])
            widest = max(widths[k] if values[k] else 0.0 for k in (first, second))  # 0 has no size to compare with
            is_alike = any(correlation > least and widest >= wide for least, wide in ALIKE)
        if is_alike:
            alike.append((first, second))
    return Spread(reaches, alike)


def _stretch(misfit: Misfit, values: Sequence[float], k: int, shifts: Array, change: float) -> float:
    """The factor on `shifts` at which the errors really change as much as their slopes promise.

    It is above 1 where an effect fades, as that of a wall that conducts well or of more water than ever freezes.
    """
    unknown, errors, stretch = misfit.unknowns[k], misfit.errors(values), 1.0
    while abs(stretch * shifts[k]) < FARTHEST:
        trial = [each.shifted(value, stretch * shift) for each, value, shift in zip(misfit.unknowns, values, shifts)]
        reached = float(np.linalg.norm(misfit.errors(trial) - errors))
        if reached >= KEPT_PROMISE * change or trial[k] in (unknown.low, unknown.high):
            return stretch
        stretch *= change / max(reached, change / 2)
    return inf


def _series(misfit: Misfit, errors: Array, slopes: Array) -> list[list[Series]]:
    logs: list[list[Series]] = []
    end = 0
    for log, columns in zip(misfit.logs, misfit.rows):
        logs.append([])
        for rows in columns.values():
            start, end = end, end + len(rows)
            logs[-1].append(Series(log.time[rows], errors[start:end], slopes[start:end]))
    return logs

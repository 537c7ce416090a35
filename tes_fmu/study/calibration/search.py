"""The search for the least misfit: a start from which every value can move, least squares, and a look at the bounds."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np
from scipy.optimize import least_squares

from ...model.errors import TankError
from .logs import Array
from .misfit import Misfit, replaced

OFF_THE_BOUND = 0.05  # of a position; scipy's steps shrink with the distance to a bound
NOTICEABLE = 0.01  # of the errors
DECADES = 12  # below its upper bound, in which the size of a value that starts at 0 is looked for
LEAPS = (0.5, 1, *range(2, 42, 2))  # far enough to cross any bounds
TELLING = 0.3  # of the errors: what a move by 1 should change
ROUNDS = 3
NO_WORSE = 1 + 1e-5
MOST_TRIALS = 100


def first_guess(misfit: Misfit) -> list[float]:
    """The tank's values, but for those that a slope cannot lead away from where they are."""
    unknowns = misfit.unknowns
    values = [unknown.bounded(unknown.initial) for unknown in unknowns]
    if misfit.cost(values) == inf:
        raise TankError(f"The model refuses the start that the bounds leave. Give another with --set. {misfit.refusal}")
    at_zero = [k for k, unknown in enumerate(unknowns) if values[k] == 0 and not unknown.even_scale]
    idle = [k for k in at_zero if not _find_size(misfit, values, k)]
    if len(idle) > 1:  # they may act only together, as the melt's viscosity and expansion do
        together = [1e-3 * unknowns[k].high if k in idle else value for k, value in enumerate(values)]
        if misfit.cost(together) < inf:
            values = together
            for k in idle:
                _find_size(misfit, values, k)
    for k, unknown in enumerate(unknowns):
        if k not in at_zero and values[k] in (unknown.low, unknown.high):
            _leap(misfit, values, k)
    return values


def _differ(errors: Array, others: Array) -> bool:
    return bool(np.linalg.norm(errors - others) > NOTICEABLE * np.linalg.norm(others))


def _find_size(misfit: Misfit, values: list[float], k: int) -> bool:
    """0 says nothing of a value's size, and often means off. Take the best power of ten that has an effect."""
    unknown, at_zero = misfit.unknowns[k], misfit.errors(replaced(values, k, 0.0))
    best, least = 0.0, inf
    for size in (unknown.high / 2 / 10**decade for decade in range(DECADES, -1, -1)):
        errors = misfit.errors(replaced(values, k, size))
        cost = float(errors @ errors)
        if cost > 2 * least:
            break
        if cost < least and _differ(errors, at_zero):
            best, least = size, cost
    if best:
        values[k], misfit.unknowns[k] = best, replace(unknown, typical=best)
    return bool(best)


def _leap(misfit: Misfit, values: list[float], k: int) -> bool:
    """Look far to both sides, past any level stretch or shallow dip. Says whether it found a better value."""
    unknown, start, least = misfit.unknowns[k], values[k], misfit.cost(values)
    for direction in (-1, 1):
        for value in dict.fromkeys(unknown.moved(start, direction * leap) for leap in LEAPS):
            cost = misfit.cost(replaced(values, k, value))
            if cost < (1 - NOTICEABLE) * least:
                values[k], least = value, cost
            elif cost > 2 * least:
                break
    return values[k] != start


def _rescale(misfit: Misfit, values: Sequence[float], k: int) -> bool:
    """A value that has come near 0 gets a new scale: the least on which its effect stands out from roughness."""
    unknown, errors = misfit.unknowns[k], misfit.errors(values)
    if unknown.even_scale or values[k] >= unknown.offset:
        return False
    for power in range(1, DECADES):
        trial = replace(unknown, typical=max(values[k], 1e-2 * unknown.offset) * 10**power)
        change = np.linalg.norm(misfit.errors(replaced(values, k, trial.moved(values[k], 1))) - errors)
        if TELLING * np.linalg.norm(errors) < change < inf:
            misfit.unknowns[k] = trial
            return not 0.3 < trial.typical / unknown.typical < 3
    return False


def best_values(misfit: Misfit, start: Sequence[float]) -> tuple[list[float], bool]:
    """The values, and whether the search came to rest."""
    everyone = range(len(start))
    values, has_settled = _descend(misfit, start, everyone)
    for _ in range(ROUNDS):
        if not sum(_leap(misfit, values, k) + _rescale(misfit, values, k) for k in everyone):
            break
        again, has_settled = _descend(misfit, values, everyone)
        values = min(again, values, key=misfit.cost)
    cost = misfit.cost(values)
    free = [k for k in everyone if not _pin(misfit, values, k)]
    if free and misfit.cost(values) < (1 - NOTICEABLE) * cost:
        values, has_settled = _descend(misfit, values, free)
    initial = [unknown.bounded(unknown.initial) for unknown in misfit.unknowns]
    return min(values, initial, key=misfit.cost), has_settled


def _pin(misfit: Misfit, values: list[float], k: int) -> bool:
    """Least squares lets a value without effect drift, and only nears a bound. Put it there if that is no worse."""
    unknown = misfit.unknowns[k]
    ends = zip((unknown.low, unknown.high), unknown.limits)
    near = [end for end, limit in ends if abs(limit - unknown.position(values[k])) < 2 * OFF_THE_BOUND]
    for value in (unknown.bounded(unknown.initial), *near):
        if misfit.cost(replaced(values, k, value)) <= NO_WORSE * misfit.cost(values):
            values[k] = value
            return True
    return False


def _descend(misfit: Misfit, start: Sequence[float], free: Sequence[int]) -> tuple[list[float], bool]:
    values = list(start)
    for k in free:
        lowest, highest = misfit.unknowns[k].limits
        margin = min(OFF_THE_BOUND, (highest - lowest) / 4)
        position = min(max(misfit.unknowns[k].position(values[k]), lowest + margin), highest - margin)
        if misfit.cost(inside := replaced(values, k, misfit.unknowns[k].value(position))) < inf:
            values = inside
    # Moves are counted from the start, so that the first is no longer than 1.
    origin = np.array([misfit.unknowns[k].position(values[k]) for k in free])
    limits = np.array([misfit.unknowns[k].limits for k in free]).T - origin

    def after(moves: Array) -> list[float]:
        moved = {k: misfit.unknowns[k].moved(values[k], move) for k, move in zip(free, moves) if move}
        return [moved.get(k, value) for k, value in enumerate(values)]

    if not misfit.slopes(values, free).any() or misfit.cost(values) == 0:
        return values, True
    found = least_squares(
        lambda moves: misfit.errors(after(moves)),
        np.zeros(len(free)),
        lambda moves: misfit.slopes(after(moves), free),
        bounds=tuple(limits),
        ftol=1e-5,
        xtol=1e-4,
        gtol=1e-12,
        max_nfev=MOST_TRIALS,
    )
    return after(found.x), found.status > 0

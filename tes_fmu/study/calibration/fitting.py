"""A fit from its misfit to its values, each with what the logs say of it."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from ...model.errors import TankError
from .misfit import DIFFERENCE, Misfit, replaced
from .noise import independent_count
from .report import FittedValue
from .search import MOST_TRIALS, best_values, first_guess
from .uncertainty import spread

UNDETERMINED = 0.7  # of a position, to either end of its interval: a factor of two
EVIDENCE = 4.0  # independent errors' worth of the cost, by which means must fit better than samples


class Fit(NamedTuple):
    values: list[FittedValue]  # in the order of the unknowns
    notes: list[str]


def fit_values(misfit: Misfit, timing: str) -> Fit:
    """Leaves in `misfit.means` how the logs were read."""
    values, has_settled = _search_both_ways(misfit) if timing == "auto" else _search(misfit, timing == "means")
    if not values:
        return Fit([], [])
    values = [unknown.bounded(float(f"{value:.7g}")) for unknown, value in zip(misfit.unknowns, values)]
    reaches, alike = spread(misfit, values)
    fitted = [_described(misfit, values, k, *reach) for k, reach in enumerate(reaches)]
    for pair in alike:
        for k, other in (pair, pair[::-1]):
            fitted[k] = fitted[k]._replace(confused_with=(*fitted[k].confused_with, fitted[other].title))
    notes = [] if has_settled else [f"The search had not come to rest after {MOST_TRIALS} trials. Fit fewer keys."]
    for k, unknown in enumerate(misfit.unknowns):
        neighbours = (unknown.moved(values[k], side * DIFFERENCE) for side in (-1, 1))
        if values[k] and any(misfit.cost(replaced(values, k, value)) == inf for value in neighbours):
            notes.append(f"{fitted[k].title} ends beside values that the model refuses: {misfit.refusal}")
    return Fit(fitted, notes)


def _search(misfit: Misfit, means: bool) -> tuple[list[float], bool]:
    misfit.means = means
    return best_values(misfit, first_guess(misfit)) if misfit.unknowns else ([], True)


def _search_both_ways(misfit: Misfit) -> tuple[list[float], bool]:
    """As samples, unless means fit clearly better. Each starts afresh: the wrong way can lead the values far off."""
    untouched = list(misfit.unknowns)  # a search rescales them
    as_samples = _search(misfit, means=False)
    cost, rescaled = misfit.cost(as_samples[0]), misfit.unknowns
    misfit.unknowns = untouched
    with suppress(TankError):
        as_means = _search(misfit, means=True)
        errors = misfit.errors(as_means[0])
        if np.isfinite(errors).all() and errors @ errors * (1 + EVIDENCE / independent_count(errors)) < cost:
            return as_means
    misfit.means, misfit.unknowns = False, rescaled
    return as_samples


def _described(misfit: Misfit, values: Sequence[float], k: int, down: float, up: float) -> FittedValue:
    unknown, value = misfit.unknowns[k], values[k]
    low, high = unknown.shifted(value, -down), unknown.shifted(value, up)
    uncertainty = inf if inf in (down, up) else max(value - low, high - value)
    if unknown.even_scale or not unknown.offset:
        is_determined = max(down, up) < UNDETERMINED
    else:  # 0 has no size to compare with
        is_determined = uncertainty < (UNDETERMINED * value or inf)
    return FittedValue(
        key=unknown.key,
        log=None if unknown.owner is None else misfit.logs[unknown.owner].name,
        initial=unknown.initial,
        value=value,
        uncertainty=uncertainty,
        interval=(low, high),
        is_on_bound=value in (unknown.low, unknown.high),
        is_determined=is_determined,
    )

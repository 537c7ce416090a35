"""A fit from its misfit to its values, each with what the logs say of it."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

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
    misfit.means = timing == "means"
    values, has_settled = best_values(misfit, first_guess(misfit)) if misfit.unknowns else ([], True)
    if timing == "auto" and _means_fit_better(misfit, values) and values:
        values, has_settled = best_values(misfit, values)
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


def _means_fit_better(misfit: Misfit, values: Sequence[float]) -> bool:
    """Switches the misfit to means if so. Their cost is what a further step of the fit would leave."""
    as_samples = misfit.errors(values)
    misfit.means = True
    errors = misfit.errors(values)
    if np.isfinite(errors).all():
        if values:
            slopes = misfit.slopes(values, range(len(values)))
            as_samples, errors = (e - slopes @ np.linalg.lstsq(slopes, e, rcond=1e-4)[0] for e in (as_samples, errors))
        if errors @ errors * (1 + EVIDENCE / independent_count(errors)) < as_samples @ as_samples:
            return True
    misfit.means = False
    return False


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

"""The weighted errors of the fitted logs as a function of the unknowns, and their slopes."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import inf

import numpy as np

from ...config.designs import overlaid, quiet_design
from ...config.tank_file import Settings
from ...model.errors import TankError
from .logs import Array, Log
from .unknowns import Unknown

# Of a position. The stepper's choice of subintervals makes results rough, and a short difference would measure that.
DIFFERENCE = 0.02
_INSIDE = 1e-3  # a bound itself can mean something else: off, automatic, or capsules that start at start.T


def values_for(owner: int, unknowns: Sequence[Unknown], values: Sequence[float]) -> dict[str, float]:
    return {unknown.key: value for unknown, value in zip(unknowns, values) if unknown.owner in (None, owner)}


def replaced(values: Sequence[float], index: int, value: float) -> list[float]:
    return [*values[:index], value, *values[index + 1 :]]


class Misfit:
    def __init__(
        self,
        settings: Settings,
        logs: Sequence[Log],
        factors: Mapping[str, float],
        unknowns: Sequence[Unknown],
        on_run: Callable[[], object],
    ) -> None:
        self.logs, self.unknowns, self.means = logs, list(unknowns), False
        self.refusal = ""  # the model's last
        self._settings, self._factors, self._on_run = settings, factors, on_run
        # For each log, the rows of each column that counts. The errors follow each other in this order.
        self.rows = [
            {name: np.flatnonzero(~np.isnan(values)) for name, values in log.measured.items() if factors[name]}
            for log in logs
        ]
        self.size = sum(len(rows) for columns in self.rows for rows in columns.values())
        # One log's start value leaves the other logs' runs as they are.
        self._of_log = lru_cache(maxsize=4 * len(logs) + 2 * len(unknowns))(self._run)

    def _run(self, index: int, trial: tuple[tuple[str, float], ...], means: bool) -> Array:
        log = self.logs[index]
        self._on_run()
        simulated = log.simulated(quiet_design(overlaid(self._settings, log.start | dict(trial))), means)
        errors = {n: self._factors[n] * (simulated[n] - log.measured[n])[rows] for n, rows in self.rows[index].items()}
        for name in log.running_meters & errors.keys():  # else the first reading's noise would be in every row
            errors[name] -= errors[name].mean()
        return np.concatenate([np.empty(0), *errors.values()])

    def errors(self, values: Sequence[float]) -> Array:
        """Infinite if the model refuses these values."""
        trials = (tuple(values_for(index, self.unknowns, values).items()) for index in range(len(self.logs)))
        try:
            return np.concatenate([self._of_log(index, trial, self.means) for index, trial in enumerate(trials)])
        except TankError as error:
            self.refusal = str(error)
            return np.full(self.size, inf)

    def cost(self, values: Sequence[float]) -> float:
        return float(np.sum(self.errors(values) ** 2))

    def slopes(self, values: Sequence[float], indices: Sequence[int], difference: float = DIFFERENCE) -> Array:
        """A column for each of these unknowns, over its position."""
        return np.column_stack([self._slope(values, index, difference) for index in indices])

    def _slope(self, values: Sequence[float], index: int, difference: float) -> Array:
        """A central difference, or one to the side that the bounds and the model allow."""
        unknown = self.unknowns[index]
        here, (lowest, highest) = unknown.position(values[index]), unknown.limits
        margin = _INSIDE * min(1.0, highest - lowest)
        points: dict[float, Array] = {}
        for wanted in (here - difference, here + difference, here):
            position = min(max(wanted, lowest + margin), highest - margin)
            if len(points) < 2:
                errors = self.errors(replaced(values, index, unknown.value(position)))
                points |= {position: errors} if np.isfinite(errors).all() else {}
        if len(points) < 2:
            return np.zeros(self.size)
        (first, at_first), (second, at_second) = points.items()
        return (at_second - at_first) / (second - first)

"""Whether a measured column shows the effect that a spike in an input has on the model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..logs import Array
from .spikes import FEWEST, Indices, usual_step

BEFORE = 5  # cells before a spike that show the column's course
AFTER = (8, 32, 128)  # cells in which the effect is looked for; a bed gives it late
LAGS = (-1, 0, 1, 2)  # rows by which a sensor may be behind the model
VISIBLE = 5.0  # of an effect's norm to the noise
QUIET, QUIET_SHARE = 4.5, 0.1  # a column that does not stir stays within so much noise and this share of the effect
UNREST_RATIO = 1.5  # of an effect, and of a stir, to what the errors do by themselves in as many cells


class Response(NamedTuple):
    share: float  # of the effect, in the measured cells
    is_quiet: bool  # they show nothing else either


class Errors(NamedTuple):
    """Of one measured column, against the model without the spikes."""

    rows: Indices
    values: Array
    noise: float

    def _around(self, spike: Sequence[int], after: int) -> slice:
        first, last = np.searchsorted(self.rows, (spike[0], spike[-1]))
        return slice(max(first - BEFORE, 0), last + after)

    def roughness(self, spike: Sequence[int]) -> float:
        return float(np.sum(np.diff(self.values[self._around(spike, AFTER[0])]) ** 2)) / self.noise**2

    def response(self, spike: Sequence[int], effects: Array, blind: Sequence[int], is_trial: bool) -> Response | None:
        """None if the effect is too small to see outside the rows that are `blind`. A trial ignores local roughness."""
        for after in AFTER:
            near = self._around(spike, after)
            rows = self.rows[near]
            seeing = rows[~np.isin(rows, blind)]
            if len(seeing) < FEWEST:
                break
            noise = self.noise if is_trial else max(self.noise, usual_step(self.values[near]))
            # Over many cells the model's own error counts for more than the noise.
            unrest = UNREST_RATIO * self._unrest(near) if after > AFTER[0] else 0.0
            visible = _without_line(seeing, effects[seeing])
            if np.linalg.norm(visible) > VISIBLE * noise and np.abs(visible).max() > unrest:
                effect, shown = _without_line(rows, effects[rows]), _without_line(rows, self.values[near])
                share = max(np.roll(effect, lag) @ shown for lag in LAGS) / (effect @ effect)
                allowed = max(QUIET * noise, unrest) + QUIET_SHARE * np.abs(effect).max()
                return Response(float(share), bool(np.abs(shown).max() < allowed))
        return None

    def _unrest(self, near: slice) -> float:
        count = near.stop - near.start
        beside = (slice(max(near.start - count, 0), near.start), slice(near.stop, near.stop + count))
        parts = [_without_line(self.rows[part], self.values[part]) for part in beside if len(self.rows[part]) >= FEWEST]
        return max((float(np.abs(part).max()) for part in parts), default=np.inf)


def _without_line(rows: Indices, values: Array) -> Array:
    centred = rows - rows.mean()
    return np.asarray(values - values.mean() - centred * (centred @ values) / (centred @ centred))

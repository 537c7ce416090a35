"""How much better the measured columns are met with an input's cell as it is in one log than as it is in another.

It is generalised least squares: a drift in the errors counts once, and what the fitted values could make up not at all.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..logs import Array, Log
from ..noise import independent_count
from ..scoring import NEEDS_FLOW
from .meters import METERS
from .rest import SMALL_FLOW, Flags
from .spikes import FEWEST, Indices, runs_of
from .wild_outputs import wild_outputs
from .witness import Witness

Run = Mapping[str, Array]

LAGS = (0, -1, 1, 2)  # rows by which a sensor may be behind the model
NEAR = 12  # cells of a column in which a real store may answer later than the model
LONGEST_MEMORY = 0.999  # the correlation of neighbouring errors
MEDIAN_SIZE = 0.6745  # of white noise, to its standard deviation


class Evidence(NamedTuple):
    """On a change of the inputs. Squared errors are in units of the noise."""

    loss: float  # by so much the squared error grows
    least_loss: float  # the same, if the sensors lag as suits the change best
    unrest: float  # the squared error that is usual where the change shows; 1 or more
    pull: float  # the square of the fitted values' move, in their standard deviations
    size: float  # the square of the change in the model


class _Column(NamedTuple):
    rows: Indices
    memory: float
    noise: float

    def whitened(self, values: Array) -> Array:
        """What is new in each cell, given the one above."""
        cells, kept = values[self.rows], np.append(0.0, self.memory ** np.diff(self.rows))
        new: Array = (cells - kept * np.roll(cells, 1)) * np.sqrt((1 - self.memory**2) / (1 - kept**2))
        return new / self.noise


def _column(rows: Indices, errors: Array, least_noise: float) -> _Column:
    cells = errors[rows]
    memory = float(
        np.clip(2 * cells[1:] @ cells[:-1] / (_square(cells[1:]) + _square(cells[:-1]) or 1), 0, LONGEST_MEMORY)
    )
    sizes = np.abs(_Column(rows, memory, 1.0).whitened(errors))
    return _Column(rows, memory, max(float(np.median(sizes)) / MEDIAN_SIZE, least_noise))


def _square(values: Array) -> float:
    return float(values @ values)


class Comparison:
    """The errors of `base`, which is `written` with other inputs. A pipe that is at rest in both does not count."""

    def __init__(self, base: Log, written: Log, witness: Witness) -> None:
        self._witness, self._measured = witness, base.measured
        self._least_flows = {n: SMALL_FLOW * np.abs(base.input(NEEDS_FLOW[n])).max() for n in NEEDS_FLOW}
        run = witness.run(base)
        wild = wild_outputs(written, base.measured, run)
        self._stopped = {name: self._at_rest(written, name) for name in run}
        self._counts = {n: ~np.isnan(base.measured[n]) & ~(self._stopped[n] & self._at_rest(base, n)) for n in run}
        for name, counts in self._counts.items():
            counts[wild[name].cells] = False
        self._expected = self._with_pipes(base, run)
        rows = {name: np.flatnonzero(counts) for name, counts in self._counts.items() if counts.sum() > 1}
        errors = {name: self._expected[name] - base.measured[name] for name in rows}
        for name in errors.keys() & METERS:  # its zero is not known yet
            errors[name] -= np.median(errors[name][rows[name][:FEWEST]])
        slopes = [{name: variant[name] - run[name] for name in rows} for variant in witness.variant_runs(base)]

        self._rows = np.concatenate([np.empty(0, np.intp), *rows.values()])
        for _ in range(2):  # the noise is what the fitted values leave, and they depend on the noise
            self._columns = {n: _column(rows[n], errors[n], max(1e-4 * float(np.ptp(run[n])), 1e-9)) for n in rows}
            matrix = np.array([self._whitened(slope) for slope in slopes]).reshape(len(slopes), len(self._rows)).T
            moves = np.linalg.lstsq(matrix, self._whitened(errors), rcond=None)[0]
            errors = {n: errors[n] - sum(move * slope[n] for move, slope in zip(moves, slopes)) for n in rows}
        directions, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
        self._directions = directions[:, sizes > 1e-6 * sizes.max(initial=0.0)]
        self._errors = self._whitened(errors)
        self._overcount = max(len(self._errors) / independent_count(self._errors), 1.0)
        self._usual = max(_square(self._errors) / max(len(self._errors), 1), 1.0) * self._overcount

    def evidence(self, changed: Log, firsts: Sequence[int]) -> list[Evidence]:
        """On each of the changes that begin in these rows, from all rows up to the next."""
        expected = self._with_pipes(changed, self._witness.run(changed))
        effect = {name: expected[name] - self._expected[name] for name in self._columns}
        for name in effect.keys() & NEEDS_FLOW:  # in a stop, a sensor in the pipe may read anything
            errors, counted = self._expected[name] - self._measured[name], self._columns[name].rows
            for rows in runs_of(
                np.flatnonzero(self._stopped[name] & self._at_rest(changed, name) & self._counts[name])
            ):
                effect[name][rows] = errors[counted[max(np.searchsorted(counted, rows[0]) - 1, 0)]] - errors[rows]
        shifted = [np.clip(np.arange(len(changed.time)) - lag, 0, len(changed.time) - 1) for lag in LAGS]
        lagged = np.array([self._whitened({name: cells[rows] for name, cells in effect.items()}) for rows in shifted])
        order = np.argsort(self._rows, kind="stable")
        parts = np.split(order, np.searchsorted(self._rows[order], firsts))[1:]
        return [self._weighed(lagged[:, cells], cells) for cells in parts]

    def _weighed(self, lagged: Array, cells: Indices) -> Evidence:
        errors, effect, near = self._errors[cells], lagged[0], slice(NEAR * len(self._columns))
        size, made_up = _square(effect), _square(effect @ self._directions[cells])
        loss = size - made_up + 2 * float(effect @ errors)
        # A lag that moves the effect into cells that do not count must not hide it.
        sizes = np.sum(lagged[:, near] ** 2, axis=1)
        early = np.maximum(sizes, sizes[0]) + 2 * lagged[:, near] @ errors[near]
        where_it_shows = _square(effect * errors) / (size or 1.0)
        just_after = _square(errors[near]) / (len(errors[near]) or 1)
        return Evidence(
            loss=loss,
            least_loss=loss + float(early.min() - early[0]),
            unrest=max(where_it_shows, just_after, 1.0) * self._overcount,
            pull=made_up / self._usual,
            size=size,
        )

    def _whitened(self, values: Run) -> Array:
        return np.concatenate([np.empty(0), *(column.whitened(values[n]) for n, column in self._columns.items())])

    def _at_rest(self, log: Log, name: str) -> Flags:
        """A small flow may yet turn out to be a meter's offset."""
        if name not in NEEDS_FLOW:
            return np.zeros(len(log.time), dtype=bool)
        return np.asarray(np.abs(log.input(NEEDS_FLOW[name]))[log.leading_rows] <= self._least_flows[name])

    def _with_pipes(self, log: Log, run: Run) -> Run:
        """Without a pulse of flow, a sensor in a pipe at rest would have kept its course."""
        expected = {name: values.copy() for name, values in run.items()}
        for name in run.keys() & NEEDS_FLOW:
            at_rest, measured = self._at_rest(log, name), self._measured[name]
            read = np.flatnonzero(~np.isnan(measured))
            for rows in runs_of(np.flatnonzero(at_rest & self._counts[name] & ~self._stopped[name])):
                # A logger that samples shows the pulse a row early.
                before, after = np.searchsorted(read, (rows[0] - 1, rows[-1] + 1))
                sides = [read[max(before - 1, 0)], *(row for row in read[after : after + 1] if at_rest[row])]
                expected[name][rows] = np.interp(rows, sides, measured[sides])
        return expected

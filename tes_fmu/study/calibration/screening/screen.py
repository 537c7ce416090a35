"""A log as it was read, to the log that is scored."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..logs import Array, Log
from ..scoring import scored
from . import wording
from .meters import running_meters
from .rest import without_offsets
from .spikes import FEWEST, least_height
from .wild_inputs import without_wild_inputs
from .wild_outputs import wild_outputs, without
from .witness import Witness

HEAVY_SHARE, HEAVY_RATIO = 0.5, 8.0  # of a column's squared error in one cell, and of its error to the others'


class Screened(NamedTuple):
    log: Log
    faults: list[str]  # each is a warning, and a note in the report
    notes: list[str]

    def is_like(self, other: "Screened") -> bool:
        ours, theirs = (each.log.given | {**each.log.measured} for each in (self, other))
        return ours.keys() == theirs.keys() and all(np.array_equal(ours[n], theirs[n], equal_nan=True) for n in ours)


def screened(read: Log, since: float, witness: Witness) -> Screened:
    log, wild_inputs, doubtful = without_wild_inputs(read, witness)
    faults = [wording.wild_inputs_said(read, name, rows) for name, rows in wild_inputs.items()]
    faults += [wording.doubtful_inputs_said(read, name, rows) for name, rows in doubtful.items()]

    moving, (log, offsets) = log, without_offsets(log, since, witness)
    for name, rows in offsets.items():
        faults.append(wording.offset_said(moving, name, rows, np.abs(moving.given[name]).max()))

    log, notes = scored(log, since)
    wild = wild_outputs(log, read.measured, witness.run(log))
    for name, (cells, too_many) in wild.items():
        if len(cells):
            faults.append(wording.wild_outputs_said(read, name, cells))
        if len(too_many):
            faults.append(wording.many_spikes_said(read, name, too_many))

    meters = running_meters(without(replace(log, measured=read.measured), wild), witness)
    log = without(log, wild)
    for name, row in meters.items():
        faults.append(wording.meter_said(read, name, row))
        log = log.counted_from_first(name)
    return Screened(log, faults, notes)


def heavy_cells(read: Log, log: Log, run: Mapping[str, Array]) -> Iterator[str]:
    """A note on each cell that could be real, but outweighs the rest of its column."""
    for name, simulated in run.items():
        squares = (simulated - log.measured[name]) ** 2
        row, total, count = int(np.nanargmax(squares)), np.nansum(squares), np.count_nonzero(~np.isnan(squares))
        stands_out = count >= FEWEST and squares[row] * (count - 1) > HEAVY_RATIO**2 * (total - squares[row])
        matters = np.sqrt(squares[row]) > least_height(simulated, log.variable(name))
        if stands_out and matters and squares[row] > HEAVY_SHARE * total:
            yield wording.heavy_cell_said(read, name, row, squares[row] / total)

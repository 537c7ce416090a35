"""Cells of an input that jump out and back. The net is wide, since the measured columns decide."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....schedules.columns.known import KNOWN
from ..logs import Log
from .rest import SMALL_FLOW
from .spikes import COMPANY, FEWEST, LONGEST, least_height, levelled, running_median, usual_steps

Cells = tuple[int, int, str]

NOISE_RATIO = 6.0  # of a jump to the usual step between cells
LONGEST_DROPOUT = 600.0  # s; a flow that is gone for longer, or for two rows, looks stopped
EXTREME_KELVINS, EXTREME_RATIO = 25.0, 5.0  # beyond all that a column holds for long


class Suspect(NamedTuple):
    first: int  # row
    stop: int  # the row after its last
    name: str
    lenders: tuple[int, ...]  # the row whose value it would take, and at a step the one on its other side
    is_unlikely: bool  # so it needs a measured column that shows it

    @property
    def cells(self) -> Cells:
        return self.first, self.stop, self.name


def suspects(log: Log) -> list[Suspect]:
    """The largest of each column come first. They may overlap, as a sound cell between two wild ones does."""
    return [suspect for name in log.given for suspect in _of_column(log, name)]


def apart(found: Sequence[Suspect]) -> list[Suspect]:
    """In the order of their rows. Of two that touch, the earlier in `found` is taken."""
    taken: set[tuple[str, int]] = set()
    chosen = []
    for each in found:
        if taken.isdisjoint((each.name, row) for row in range(each.first - 1, each.stop + 1)):
            taken.update((each.name, row) for row in range(each.first, each.stop))
            chosen.append(each)
    return sorted(chosen)


def mended(log: Log, found: Sequence[Suspect]) -> Log:
    columns = {name: log.given[name].copy() for name in {each.name for each in found}}
    for each in found:
        columns[each.name][each.first : each.stop] = log.given[each.name][each.lenders[0]]
    return log.with_given(columns)


def _of_column(log: Log, name: str) -> Iterator[Suspect]:
    values, known = log.given[name], KNOWN[name]
    if len(values) < FEWEST:
        return
    level, lasting = levelled(values), running_median(values)
    low, high = lasting.min(), lasting.max()
    limits = np.maximum(NOISE_RATIO * usual_steps(level), least_height(values, known.variable))
    offsets = np.abs(level - running_median(level))
    is_off = offsets > limits
    runs = [
        (first, stop)
        for first in np.flatnonzero(is_off[:-1]).tolist()  # the last row only ends the run
        for stop in range(first + 1, min(first + LONGEST, len(values)) + 1)
        if is_off[first:stop].all()
    ]
    is_taken = np.zeros_like(is_off)  # a part of a jump is none of its own
    for first, stop in sorted(runs, key=lambda run: -offsets[slice(*run)].sum()):
        sides = [row for row in (first - 1, stop) if 0 <= row < len(values)]
        own, beside = values[first:stop], values[sides]
        heights = np.maximum(own - beside.max(), beside.min() - own)
        if is_taken[first:stop].all() or np.any(heights <= limits[first:stop]):
            continue
        is_taken[first:stop] = True
        if known.is_flow:
            size, around, largest = np.abs(own).max(), np.abs(beside), max(high, -low)
            is_brief = first > 0 and len(own) == 1 and log.time[stop] - log.time[first] <= LONGEST_DROPOUT
            is_dropout = is_brief and size <= SMALL_FLOW * around.min() and around.min() > SMALL_FLOW * largest
            is_unlikely = is_dropout or (size > EXTREME_RATIO * largest and around.max() > SMALL_FLOW * largest)
        else:
            beyond = max(own.max() - high, low - own.min())
            is_unlikely = known.variable.is_temperature and not known.can_be_off and beyond > EXTREME_KELVINS
        if len(own) == LONGEST and np.ptp(own) > COMPANY * heights.min() and not is_unlikely:
            continue  # it is rounded, as a real peak is and a stuck reading is not
        lenders = sides if np.ptp(beside) > limits[first] else sides[:1]
        yield Suspect(first, stop, name, tuple(lenders), bool(is_unlikely))

"""Wild cells in input columns: spikes that the measured columns would have to show, and do not."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....model.errors import TankError
from ....schedules.columns.known import KNOWN
from ..logs import Array, Log
from ..scoring import NEEDS_FLOW
from .responses import Errors
from .rest import SMALL_FLOW
from .spikes import LONGEST, PASSES, Indices, are_few, least_height, runs_of, spikes, usual_step
from .wild_outputs import wild_outputs
from .witness import Witness

ABSENT = 1 / 3  # of an effect, at the most, in the measured cells
LONGEST_DROPOUT = 600.0  # s; a flow that is gone for longer, or for two rows, looks stopped
EXTREME_KELVINS, EXTREME_RATIO = 25.0, 5.0  # beyond all of a column's other cells
MOST_RUNS = 16  # more spikes than this share the runs of the model


class Event(NamedTuple):
    """Neighbouring spikes of one column."""

    name: str
    rows: list[int]
    sides: tuple[int, int]  # the sound rows beside them; the first would lend its value
    is_stop: bool  # of a pump, by its look
    is_pulse: bool  # of a flow that is otherwise at rest
    is_extreme: bool  # so it is wild unless a measured column shows it


def without_wild_inputs(log: Log, witness: Witness) -> tuple[Log, dict[str, Indices]]:
    """Each wild cell takes a neighbour's value. Returns their rows too."""
    events = [event for name, values in log.given.items() for event in _events(name, values, log.time)]
    # A fit to a glitch bends the tank until it is no witness. So the first fit goes without the doubtful spikes.
    is_trial = witness.awaits_fit and are_few(len(events), len(log.time))
    try:
        wild = _refuted(log, events, witness, is_trial)
        if len(wild) < len(events):  # the model lacked the real ones too
            wild = _refuted(log, wild, witness, is_trial)
    except TankError:  # no spike is the cause, or the spikes were what the tank needs
        return log, {}
    rows: dict[str, list[int]] = {}
    for event in wild:
        rows.setdefault(event.name, []).extend(event.rows)
    return _mended(log, wild), {name: np.sort(found) for name, found in rows.items()}


def _events(name: str, values: Array, time: Array) -> Iterator[Event]:
    known, sound = KNOWN[name], np.arange(len(values))
    for _ in range(PASSES):
        if not (found := spikes(values[sound], least_height(values, known.variable))):
            break
        sound = np.delete(sound, [spike.cell for spike in found])
    low, high = values[sound].min(), values[sound].max()
    for rows in runs_of(np.setdiff1d(np.arange(len(values)), sound)):
        before, after = int(rows[0]) - 1, int(rows[-1]) + 1
        if len(rows) > LONGEST or rows[0] == len(values) - 1:  # the last row only ends the run
            continue
        sides = (after if before < 0 else before, before if after == len(values) else after)
        own, beside = np.abs(values[rows]).max(), np.abs(values[[*sides]]).max()
        is_long = len(rows) > 1 or time[after] - time[rows[0]] > LONGEST_DROPOUT
        if known.is_flow:
            is_stop, is_pulse = own <= SMALL_FLOW * beside and is_long, beside <= SMALL_FLOW * own
            is_extreme = not is_pulse and own > EXTREME_RATIO * max(high, -low)
        else:
            is_stop = is_pulse = False
            beyond = max(values[rows].max() - high, low - values[rows].min())
            is_extreme = known.variable.is_temperature and not known.can_be_off and beyond > EXTREME_KELVINS
        yield Event(name, rows.tolist(), sides, is_stop, is_pulse, is_extreme)


def _refuted(log: Log, events: Sequence[Event], witness: Witness, is_trial: bool) -> list[Event]:
    """The model runs with none of the spikes, and then with each."""
    if not events:
        return []
    events = _from_better_sides(log, events, witness)
    run, errors = _compared(log, events, witness)

    def wild_among(group: range) -> list[Event]:
        try:
            spiked = witness.run(_mended(log, [event for k, event in enumerate(events) if k not in group]))
        except TankError:
            return [events[group[0]]] if len(group) == 1 else wild_among(group[::2]) + wild_among(group[1::2])
        effects = {name: spiked[name] - run[name] for name in run}
        return [events[k] for k in group if _is_wild(events[k], effects, errors, is_trial)]

    groups = [range(first, len(events), MOST_RUNS) for first in range(min(MOST_RUNS, len(events)))]
    return sorted(event for group in groups for event in wild_among(group))


def _mended(log: Log, events: Sequence[Event]) -> Log:
    columns = {name: log.given[name].copy() for name in {event.name for event in events}}
    for event in events:
        columns[event.name][event.rows] = columns[event.name][event.sides[0]]
    return log.with_given(columns)


def _from_better_sides(log: Log, events: Sequence[Event], witness: Witness) -> list[Event]:
    """The row above lends its value, unless the spike hides a step and the other fits clearly better."""
    turned = [event._replace(sides=(event.sides[1], event.sides[0])) for event in events]
    own, other = (_compared(log, each, witness)[1].values() for each in (events, turned))
    return [
        second if 2 * sum(e.roughness(first.rows) for e in other) < sum(e.roughness(first.rows) for e in own) else first
        for first, second in zip(events, turned)
    ]


def _compared(log: Log, events: Sequence[Event], witness: Witness) -> tuple[dict[str, Array], dict[str, Errors]]:
    """The run without the spikes, and its errors in the cells that are sound if the spikes are real."""
    smooth = _mended(log, events)
    run, errors = witness.run(smooth), {}
    try:
        wild = wild_outputs(log, log.measured, run)
    except TankError:  # a spike cannot even be turned into an input
        wild = wild_outputs(smooth, log.measured, run)
    for name, measured in log.measured.items():
        rows = np.setdiff1d(np.flatnonzero(~np.isnan(measured)), wild[name].cells)
        values = (measured - run[name])[rows]
        errors[name] = Errors(rows, values, max(usual_step(values), 1e-4 * float(np.ptp(run[name])), 1e-9))
    return run, errors


def _is_wild(event: Event, effects: Mapping[str, Array], errors: Mapping[str, Errors], is_trial: bool) -> bool:
    # A sensor in a pipe at rest may just keep its reading, so that cannot speak against a stop.
    in_pipe = [row + 1 for row in event.rows] if event.is_stop else []
    is_doubtful = is_trial and not (event.is_stop or event.is_pulse)
    found = (
        each.response(event.rows, effects[n], in_pipe * (n in NEEDS_FLOW), is_doubtful) for n, each in errors.items()
    )
    if not (responses := [response for response in found if response]):
        return event.is_extreme and any(effect[event.rows[0] :].any() for effect in effects.values())
    return all(
        (share < ABSENT and is_quiet) or (is_doubtful and abs(share - 1) > ABSENT) for share, is_quiet in responses
    )

"""A flow meter's offset at rest. A small flow is real until the measured columns say otherwise."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....model.errors import TankError
from ....model.variables import FLOW_NOISE
from ....schedules.columns.known import KNOWN
from ..logs import Array, Log
from ..noise import independent_count
from ..scoring import NEEDS_FLOW, stands_in_pipe
from .spikes import LONGEST, Indices, runs_of, usual_step
from .wild_outputs import wild_outputs, without
from .witness import Witness

Flags = NDArray[np.bool_]

SMALL_FLOW, LARGEST_OFFSET = 0.02, 0.05  # of the largest flow; between them only an impossible outlet shows rest
MISS_RATIO, LEAST_MISS = 3.0, 0.5  # a pipe's error is so many times that under full flow, and so many K more
MISSED_SHARE = 0.25  # of the cells at one small flow; a pipe takes time to drift
EVIDENCE = 9.0  # independent errors' worth of the cost, by which one reading must fit better than the other
FLICKER = 0.2  # of the small readings: noise around 0 comes and goes so often


def without_offsets(log: Log, since: float, witness: Witness) -> tuple[Log, dict[str, Indices]]:
    """The flow is 0 in the rows that are at rest. Returns those too."""
    found = {}
    for name, values in log.given.items():
        size = np.abs(values)
        is_small = (size > 0) & (size <= LARGEST_OFFSET * size.max()) & (log.given.get("load", 0 * size) == 0)
        if KNOWN[name].is_flow and np.count_nonzero(is_small[:-1]) > 1:
            at_rest = _at_rest(log, name, is_small, since, witness)
            if at_rest.any():
                log = log.with_given({name: np.where(at_rest, 0.0, values)})
                found[name] = np.flatnonzero(at_rest)
    return log, found


def _at_rest(log: Log, name: str, is_small: Flags, since: float, witness: Witness) -> Flags:
    size = np.abs(log.given[name])
    is_tiny: Flags = is_small & (size <= SMALL_FLOW * size.max())
    try:
        run = witness.run(log)
    except TankError:  # as for a flow that runs backwards, or a pressure that only a stopped plant has
        witness.run(log.with_given({name: np.where(is_small, 0.0, log.given[name])}))
        return is_tiny
    sound = without(log, wild_outputs(log, log.measured, run)).measured
    for values in sound.values():
        values[log.time - log.time[0] < since] = np.nan
    for column, flow in NEEDS_FLOW.items():
        if column in run and flow == (KNOWN[name].stands_for or name) and column != "h_ref_out":
            is_full = (size > LARGEST_OFFSET * size.max())[log.leading_rows] & ~np.isnan(sound[column])
            at_rest = _shown_by_pipe(log, column, size, is_small, is_full, run[column], witness)
            if at_rest.any():
                return at_rest
    if np.count_nonzero(is_tiny[:-1]) < 2 or witness.awaits_fit:
        return np.zeros_like(is_small)
    at_rest = _like(size, is_small, size[is_tiny])
    return at_rest & _fits_better_at_rest(replace(log, measured=sound), name, at_rest, witness)


def _like(size: Array, is_small: Flags, readings: Array) -> Flags:
    """A meter has one offset, so all rows are at rest that read no more than these do."""
    level = np.median(readings)
    limit = max(1.5 * level, level + 6 * np.median(np.abs(readings - level)), FLOW_NOISE)
    is_like: Flags = size <= limit
    for rows in runs_of(np.flatnonzero(is_small & ~is_like)):  # the noise's own peaks
        is_like[rows] = len(rows) <= LONGEST and is_like[max(rows[0] - 1, 0) : rows[-1] + 2].any()
    return is_like & is_small


def _shown_by_pipe(
    log: Log, column: str, size: Array, is_small: Flags, is_full: Flags, simulated: Array, witness: Witness
) -> Flags:
    """A small flow leaves at the store's own temperature, which even a poor model knows. A pipe at rest does not."""
    measured, leading, nowhere = log.measured[column], log.leading_rows, np.zeros_like(is_small)
    if np.count_nonzero(is_full) < 2:
        return nowhere
    errors = np.abs(measured - simulated)
    usual = 0.0 if witness.awaits_fit else np.sqrt(np.mean(errors[is_full] ** 2))
    is_missed = errors > LEAST_MISS + MISS_RATIO * max(usual, usual_step(measured[is_full]))
    inlet = log.input("T_sec_in")[leading][is_full] if column == "T_sec_out" else np.empty(0)
    reached = np.concatenate([measured[is_full], simulated[size[leading] > 0], inlet])
    is_impossible = (measured < reached.min() - LEAST_MISS) | (measured > reached.max() + LEAST_MISS)
    is_missed &= is_small[leading] & (is_impossible | (size[leading] <= SMALL_FLOW * size.max()))
    if np.count_nonzero(is_missed) < 2:
        return nowhere
    at_rest = _like(size, is_small, size[leading][is_missed])
    cells = at_rest[leading] & ~np.isnan(measured)
    return at_rest if is_missed[cells].mean() >= MISSED_SHARE else nowhere


def _fits_better_at_rest(log: Log, name: str, at_rest: Flags, witness: Witness) -> bool:
    """By the heat that the small flow would bring, as far as the fitted values cannot make up for it."""
    stopped = log.with_given({name: np.where(at_rest, 0.0, log.given[name])})
    rows = {column: ~np.isnan(values) & ~stands_in_pipe(stopped, column) for column, values in log.measured.items()}
    runs = [witness.run(log), witness.run(stopped)]
    variants = list(witness.variant_runs(log))
    if len(variants) < len(witness.variants):
        return False

    def stacked(first: Mapping[str, Array], second: Mapping[str, Array]) -> Array:
        parts = [(first[c] - second[c])[r] / (np.std(log.measured[c][r]) or 1.0) for c, r in rows.items() if r.any()]
        return np.concatenate([np.empty(0), *parts])

    errors = np.column_stack([stacked(run, log.measured) for run in runs])
    if len(errors) <= len(variants) + 1:
        return False
    if variants:
        slopes = np.column_stack([stacked(variant, runs[0]) for variant in variants])
        errors -= slopes @ np.linalg.lstsq(slopes, errors, rcond=None)[0]
    flowing, resting = errors.T
    is_zero = log.given[name] == 0
    flickers = np.count_nonzero(at_rest[1:] & is_zero[:-1]) >= max(FLICKER * np.count_nonzero(at_rest), 3)
    is_noise = flickers and np.ptp(log.given[name][at_rest]) > 0
    return not _is_clearly_less(flowing, resting) if is_noise else _is_clearly_less(resting, flowing)


def _is_clearly_less(errors: Array, others: Array) -> bool:
    return bool(errors @ errors * (1 + EVIDENCE / independent_count(errors)) < others @ others)

"""Which measured cells are scored, and what each column weighs."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...config.units import quantity
from ...model.design import Design
from ...model.errors import TankError
from ...model.variables import Variable, outputs_of
from ...schedules.columns.known import UNMET
from ...schedules.options import COLUMN_OPTION
from .logs import Log

Compared = Mapping[str, object] | Iterable[str]

# A sensor in a pipe at rest shows the pipe, of which the model knows nothing.
NEEDS_FLOW = {"T_sec_out": "m_flow_sec"} | dict.fromkeys(
    ("T_ref_in", "T_ref_out", "h_ref_out", "superheat"), "m_flow_ref"
)


def outputs_by_name(design: Design) -> dict[str, Variable]:
    return {variable.name: variable for variable in outputs_of(design)}


def pairs(given: Mapping[str, object] | Iterable[str]) -> list[tuple[str, object]]:
    """From a mapping, or from texts NAME[=VALUE] as on the command line. A value that is left out is None."""
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    parts = [str(text).partition("=") for text in ([given] if is_one else given) if text is not None]
    return [(name, value if equals else None) for name, equals, value in parts]


def chosen_weights(logs: Sequence[Log], compare: Compared, design: Design) -> dict[str, float]:
    """The user's weight of each column that is compared. Of two choices that name a column, the later holds."""
    outputs = outputs_by_name(design)
    names = dict.fromkeys(name for log in logs for name in log.measured)
    unmeasurable = (UNMET.name, *(name for name, variable in outputs.items() if variable.integer))
    present = [name for name in names if name not in unmeasurable]
    weights: dict[str, float] = {}
    for pattern, given in pairs(compare) if present else ():
        variable = Variable(-1, f"The weight of {pattern}", "1", 0, 1e6, "")
        variable.check(weight := 1.0 if given is None else quantity(given, variable))
        expression = ".*".join(map(re.escape, pattern.strip().split("*")))
        matches = [name for name in present if re.fullmatch(expression, name, re.IGNORECASE)]
        if not matches:
            raise TankError(f"No log has a measured column {pattern!r}. They have: {', '.join(present)}.")
        weights |= dict.fromkeys(matches, weight)
    weights = weights or dict.fromkeys(present, 1.0)
    if strangers := [name for name in weights if name not in outputs]:
        raise TankError(
            f"{strangers[0]} is measured, but the tank has store.zones = {design.zones} and capsule.layers = "
            f"{design.layers}. Change that, or choose other columns with --compare."
        )
    return weights


def compared(log: Log, names: Collection[str]) -> Log:
    """The log with only the columns that count."""
    filled = {name: values for name, values in log.measured.items() if name in names and not np.isnan(values).all()}
    if not filled:
        which = "none of the compared columns" if set(log.measured) - set(names) else "no measured column with values"
        raise TankError(
            f"{log.name} has {which}. A log needs a column under the name of an output, such as T_sec_out or "
            f'T_bath. Say which one it is with {COLUMN_OPTION}, as in --column "T_sec_out [degC]=4".'
        )
    return replace(log, measured=filled)


def stands_in_pipe(log: Log, name: str) -> NDArray[np.bool_]:
    if name not in NEEDS_FLOW:
        return np.zeros(len(log.time), dtype=bool)
    return np.asarray(log.input(NEEDS_FLOW[name])[log.leading_rows] == 0)


def scored(log: Log, since: float) -> tuple[Log, list[str]]:
    """The log with only the cells that count, and a note on each column that lost some for want of flow."""
    measured, notes = {}, []
    for name, every_cell in log.measured.items():
        values = np.where(log.time - log.time[0] >= since, every_cell, np.nan)
        at_rest = stands_in_pipe(log, name) & ~np.isnan(values)
        values[at_rest] = np.nan
        if at_rest.any():
            notes.append(f"{log.name}: {name} is not scored while nothing flows: {at_rest.sum()} of its cells.")
        if not np.isnan(values).all():
            measured[name] = values
    if not measured:
        raise TankError(
            " ".join([*notes, "That leaves nothing to compare."])
            if notes
            else f"{log.name} has no measured value from {since:g} s after its first row on. Lower --score-from."
        )
    return replace(log, measured=measured), notes


def in_common_measure(logs: Sequence[Log], weights: Mapping[str, float], design: Design) -> dict[str, float]:
    """The factor on each column's errors: its weight over the spread of what was measured in its unit."""
    outputs = outputs_by_name(design)
    by_unit: dict[str, list[tuple[np.floating, np.floating]]] = {}
    for log in logs:
        for name, values in log.measured.items():
            if weights[name]:
                by_unit.setdefault(outputs[name].unit, []).append((np.nanvar(values), np.nanmean(values**2)))
    spreads = {}
    for unit, figures in by_unit.items():
        spread, size = np.sqrt(np.mean(figures, axis=0))
        spreads[unit] = max(spread, 1.0 if unit == "K" else 0.05 * size) or 1.0  # a level column must not outweigh all
    return {name: weight / spreads.get(outputs[name].unit, 1.0) for name, weight in weights.items()}

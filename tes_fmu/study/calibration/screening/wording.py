"""What was left out of a log and why, in the log's own words."""

import numpy as np

from ....config.units import conversion
from ..logs import Array, Log
from .spikes import Indices, runs_of

MOST_NAMED = 5  # cells or stretches of rows in one message


def wild_outputs_said(log: Log, name: str, rows: Indices) -> str:
    return (
        f"{log.name}: {_title(log, name)} is not scored in {_cells(log, name, log.measured[name], rows)}. Such a "
        "jump has no cause in the inputs, and is taken for a sensor's glitch."
    )


def many_spikes_said(log: Log, name: str, rows: Indices) -> str:
    return (
        f"{log.name}: {_title(log, name)} jumps with no cause in the inputs in "
        f"{_cells(log, name, log.measured[name], rows)}. These are too many for glitches, so they are scored. If they "
        "are glitches, empty the cells."
    )


def wild_inputs_said(log: Log, name: str, rows: Indices) -> str:
    return (
        f"{log.name}: {_title(log, name)} takes a neighbouring row's value in "
        f"{_cells(log, name, log.given[name], rows)}. No measured column shows such a jump, so it is "
        "taken for a sensor's glitch."
    )


def doubtful_inputs_said(log: Log, name: str, rows: Indices) -> str:
    return (
        f"{log.name}: {_title(log, name)} jumps out and back in {_cells(log, name, log.given[name], rows)}, which "
        "moves the fitted values. The measured columns do not tell whether that is real, so it stays. If it is a "
        "glitch, correct it in the log."
    )


def offset_said(log: Log, name: str, rows: Indices, largest: float) -> str:
    level, numbers = float(np.median(log.given[name][rows])), log.written.rows
    stretches = runs_of(rows)
    named = [" to ".join(dict.fromkeys(str(numbers[k]) for k in part[[0, -1]])) for part in stretches[:MOST_NAMED]]
    more = len(rows) - sum(map(len, stretches[:MOST_NAMED]))
    return (
        f"{log.name}: {_title(log, name)} counts as 0 in rows {_listed(named, more)}, where it is about "
        f"{_shown(log, name, level, 2)}, or {100 * abs(level) / largest:.2g} % of its largest. The measured columns "
        "show no such flow, so it is taken for the flow meter's offset at rest."
    )


def meter_said(log: Log, name: str, row: int) -> str:
    return (
        f"{log.name}: {_title(log, name)} does not start at 0, but at {_shown(log, name, log.measured[name][row])} in "
        f"row {log.row(name, row)}. It is taken for an energy meter's reading, so only its change is scored."
    )


def heavy_cell_said(log: Log, name: str, row: int, share: float) -> str:
    return (
        f"{log.name}: {_title(log, name)} has {100 * share:.0f} % of its squared error in "
        f"{_cells(log, name, log.measured[name], np.array([row]))}. It is scored, since it may be real. If it is a "
        "glitch, empty the cell."
    )


def _title(log: Log, name: str) -> str:
    title = log.written.origins[name].title
    return repr(title) if title else name


def _cells(log: Log, name: str, values: Array, rows: Indices) -> str:
    named = [f"{log.row(name, k)} ({_shown(log, name, values[k])})" for k in rows[:MOST_NAMED]]
    return f"row{'s' * (len(rows) > 1)} {_listed(named, len(rows) - len(named))}"


def _listed(named: list[str], more: int) -> str:
    *others, last = [*named, f"{more} more"] if more else named
    return " and ".join(filter(None, [", ".join(others), last]))


def _shown(log: Log, name: str, value: float, digits: int = 7) -> str:
    """In the column's own unit, but an energy with none in kWh."""
    variable = log.variable(name)
    unit = log.written.origins[name].unit or "kWh" * (variable.unit == "J")
    to_si = conversion(unit, variable)
    return f"{round((value - to_si.offset) / to_si.factor, 9):.{digits}g} {unit or variable.unit}".removesuffix(" 1")

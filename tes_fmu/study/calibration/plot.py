"""Measured against simulated, before and after a fit, with the residuals below."""

from collections.abc import Mapping, Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...model.variables import Variable
from ...plots.shared import BLUE, GREY, PALETTE, RED, label, legend_above, new_figure, show_timestamps
from ...results.units import headings
from .logs import Array, Log

MOST_PANELS = 12
MOST_MARKS = 400
_ACROSS = 3
_BEFORE: dict[str, Any] = {"linestyle": (0, (3, 2)), "linewidth": 1.0, "alpha": 0.7}
_AFTER: dict[str, Any] = {"linestyle": "-", "linewidth": 1.1}


class Comparison(NamedTuple):
    log: Log
    before: Mapping[str, Array]
    after: Mapping[str, Array]  # empty if nothing was fitted, or the model refused


def plot_comparisons(comparisons: Sequence[Comparison], outputs: Mapping[str, Variable], path: Path) -> None:
    """A panel for each log and quantity. The zones or layers of one quantity share it."""
    panels: list[tuple[Comparison, list[str]]] = []
    for comparison in comparisons:
        quantities: dict[str, list[str]] = {}
        for name in comparison.log.measured:
            quantities.setdefault(name.rpartition("]")[2], []).append(name)
        panels += [(comparison, names) for names in quantities.values()]
    title = f"The first {MOST_PANELS} of {len(panels)} panels" if len(panels) > MOST_PANELS else ""
    panels, is_fit = panels[:MOST_PANELS], any(comparison.after for comparison in comparisons)
    down = ceil(len(panels) / _ACROSS)
    across = ceil(len(panels) / down)
    figure = new_figure(max(5.2 * across, 8), 4.8 * down + 0.4, title)
    grid = figure.add_gridspec(2 * down, across, height_ratios=[2, 1] * down)
    for number, (comparison, names) in enumerate(panels):
        row, column = divmod(number, across)
        above = figure.add_subplot(grid[2 * row, column])
        below = figure.add_subplot(grid[2 * row + 1, column], sharex=above)
        _draw(above, below, comparison, names, outputs[names[0]])
        role = (", checked" if comparison.log.is_checked else ", fitted") * is_fit
        above.set_title(Path(comparison.log.name).name + role, fontsize=10, pad=20, parse_math=False)
    kinds = {"Before": _BEFORE, "After": _AFTER} if is_fit else {"Simulated": _AFTER}
    is_plain = all(len(names) == 1 for _, names in panels)  # else colours stand for zones
    handles = [Line2D([], [], color=GREY, marker="o", markersize=3, fillstyle="none", linestyle="", label="Measured")]
    for name, style in kinds.items():
        handles.append(Line2D([], [], color=_colour_of(style) if is_plain else "black", label=name, **style))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)
    figure.savefig(path)


def _colour_of(style: Mapping[str, Any]) -> str:
    return RED if style is _BEFORE else BLUE


def _draw(above: Axes, below: Axes, comparison: Comparison, names: Sequence[str], variable: Variable) -> None:
    log, before, after = comparison
    hours, heading = (log.time - log.time[0]) / 3600, headings(names[:1], "plant")[0]
    runs = ((before, _BEFORE), (after, _AFTER)) if after else ((before, _AFTER),)
    below.axhline(0, color=GREY, linewidth=0.8)
    for number, name in enumerate(names):
        colour, measured = PALETTE[number % len(PALETTE)], log.measured[name]
        rows = np.flatnonzero(~np.isnan(measured))
        marked = rows[:: ceil(len(rows) / MOST_MARKS)]
        marks = colour if len(names) > 1 else GREY
        above.plot(hours[marked], heading.from_si(measured[marked]), "o", color=marks, ms=3, mfc="none", mew=0.6)
        gaps = np.flatnonzero(np.diff(rows) > 5 * np.median(np.diff(rows, prepend=-1))) + 1
        for run, style in runs:
            shown = name.partition(".")[0] if style is _AFTER and len(names) > 1 and number < 5 else None
            shade = _colour_of(style) if len(names) == 1 else colour
            above.plot(hours, heading.from_si(run[name]), color=shade, label=shown, **style)
            residuals = np.insert((run[name] - measured)[rows] / heading.to_si.factor, gaps, np.nan)
            below.plot(np.insert(hours[rows], gaps, np.nan), residuals, color=shade, **style)
    if len(names) > 1:
        legend_above(above)
    unit = heading.title.removeprefix(names[0]).strip(" []")
    quantity = names[0] if len(names) == 1 else names[0].rpartition(".")[2]
    label(above, ", ".join(filter(None, (quantity, unit.replace("degC", "°C")))))
    label(below, ", ".join(filter(None, ("Residual", "K" if variable.is_temperature else unit))), "Time, h")
    above.set_xlim(0, hours[-1])
    above.tick_params(labelbottom=False)
    if log.schedule.timestamps:
        show_timestamps(below, log.time, log.schedule.timestamps)

"""The figure of a run: on the left what the plant sees, and on the right the inside of the store or a map of days."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model.design import Design
from ..model.variables import ZERO_CELSIUS
from ..running.run import Run, Sink
from .inside import draw_days, draw_layers, draw_zones
from .rows import DAY, HOUR, PlotRows
from .shared import BLUE, GREEN, GREY, ORANGE, RED, label, legend_above, new_figure, show_timestamps

_FLUID = {"bath": "Bath", "packed_bed": "Fluid, mean", "ice_on_coil": "Brine, mean"}


@contextmanager
def plotting(run: Run, path: Path) -> Iterator[Sink]:
    """Keeps only the rows that the figure needs, and draws it once they have all come."""
    schedule = run.schedule
    rows = PlotRows(run.names, schedule.time[0], schedule.duration, run.most_rows, run.timestamps)
    yield rows.add
    run_figure(rows, run.design, schedule.source).savefig(path)


def run_figure(rows: PlotRows, design: Design, title: str) -> Figure:
    has_load, unit = rows.has("load"), DAY if rows.is_daily else HOUR
    note = ": each day's range" if rows.is_daily else ""
    figure = new_figure(12, 8.6 if has_load else 7.2, Path(title).name + note)
    panels = figure.subplot_mosaic("ad;bd;ce;le" if has_load else "ad;ad;bd;be;ce;ce", sharex=True)
    _charge(panels["a"], rows)
    _temperatures(panels["b"], rows, design)
    _powers(panels["c"], rows, design)
    if has_load:
        _load(panels["l"], rows)
    draw_right = draw_days if rows.is_daily else draw_zones if design.zones > 1 else draw_layers
    draw_right(figure, panels["d"], panels["e"], rows, design)
    panels["a"].set_xlim(0, rows.duration / unit)
    for axes in (panels["l" if has_load else "c"], panels["e"]):
        axes.set_xlabel("Time, days" if rows.is_daily else "Time, h")
        if rows.timestamps:
            show_timestamps(axes, rows.samples("time"), rows.timestamps, unit)
    return figure


def _draw(axes: Axes, rows: PlotRows, name: str, colour: str, title: str, scale: float = 1.0, **style: Any) -> None:
    """A line, or a band of daily ranges. Temperatures turn into °C."""
    zero = ZERO_CELSIUS if name.startswith("T_") else 0.0
    if not rows.is_daily:
        time, values = rows.line(name)
        style = {"linewidth": 1.2} | style
        axes.plot((time - rows.start) / HOUR, (values - zero) * scale, color=colour, label=title, **style)
        return
    edges = (rows.day_edges() - rows.start) / DAY
    low, high = ((values - zero) * scale for values in rows.daily_range(name))
    band = np.repeat(edges, 2)[1:-1], np.repeat(low, 2), np.repeat(high, 2)
    axes.fill_between(*band, color=colour, alpha=0.25, linewidth=0, label=title)
    for values in (low, high):  # keeps a constant value and a single day's peak visible
        axes.plot(edges[1:] - 0.5, values, ".", color=colour, markersize=2)


def _charge(axes: Axes, rows: PlotRows) -> None:
    """A cold store is full when frozen, and a heat store when melted."""
    _draw(axes, rows, "charge_ratio", "black", "", 100.0, linewidth=1.5)
    axes.set_ylim(-3, 103)
    label(axes, "Frozen (charge ratio), %")
    axes.secondary_yaxis("right", functions=(_complement, _complement)).set_ylabel("Melted, %")


def _complement(percent: Any) -> Any:
    return 100 - percent


def _temperatures(axes: Axes, rows: PlotRows, design: Design) -> None:
    T_melt = design.parameters["pcm.T_melt"] - ZERO_CELSIUS
    axes.axhline(T_melt, color=GREY, linestyle=":", linewidth=1, label="Melting point")
    inlet, outlet = ("Secondary in", "Secondary out") if design.has_coils else ("Inlet", "Outlet")
    for name, colour, title, style in (
        ("T_sec_in", ORANGE, inlet, "-"),
        ("T_bath", "black", _FLUID[design.kind], "-"),
        ("T_ref_out", BLUE, "Refrigerant out", "-"),
        ("T_sec_out", RED, outlet, "-"),
        ("T_sec_set", GREEN, "Set point", "--"),
    ):
        if rows.has(name) and not (rows.is_daily and name == "T_sec_in"):  # its band would cover the others
            _draw(axes, rows, name, colour, title, linestyle=style, drawstyle=_steps(name in ("T_sec_in", "T_sec_set")))
    label(axes, "Temperature, °C")
    legend_above(axes, columns=3 if design.has_coils else 5)


def _steps(is_held: bool) -> str:
    return "steps-pre" if is_held else "default"


def _powers(axes: Axes, rows: PlotRows, design: Design) -> None:
    """Between coils the bath passes all heat on. A stream takes it from the whole store."""
    pcm = ("To capsules", 1e-3) if design.has_coils else ("From the PCM", -1e-3)
    for name, colour, title, scale in (
        ("Q_flow_ref", BLUE, "To refrigerant", 1e-3),
        ("Q_flow_sec", RED, "To secondary" if design.has_coils else "To the stream", 1e-3),
        ("Q_flow_pcm", GREEN, *pcm),
        ("Q_flow_ambient", ORANGE, "To ambient", 1e-3),
    ):
        if rows.has(name) and not (rows.is_daily and name == "Q_flow_pcm"):
            _draw(axes, rows, name, colour, title, scale, drawstyle="steps-pre")
    label(axes, "Heat from the bath, kW" if design.has_coils else "Heat given off, kW")
    if axes.get_legend_handles_labels()[0]:
        legend_above(axes)


def _load(axes: Axes, rows: PlotRows) -> None:
    lowest, highest = rows.extremes("load")
    scale = 1e-3 if highest > 0.0 else -1e-3
    _draw(axes, rows, "load", "black", "Load", scale, drawstyle="steps-pre")
    if rows.has("Q_flow_unmet"):
        _draw(axes, rows, "Q_flow_unmet", RED, "Unmet", scale, drawstyle="steps-pre")
    kind = "Heating load" if highest <= 0.0 else "Cooling load" if lowest >= 0.0 else "Cooling (+), heating (−)"
    label(axes, f"{kind}, kW")
    legend_above(axes)

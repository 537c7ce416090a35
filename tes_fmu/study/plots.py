"""Figures for reports, in °C, hours and kW."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ..config.files import PathLike
from ..model.design import Design
from ..model.errors import TankError
from ..model.pcm import Pcm
from ..model.variables import ZERO_CELSIUS
from ..schedules.timestamps import Timestamps

Columns = Mapping[str, NDArray[np.float64]]

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE, GREY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#777777"
PALETTE = (BLUE, RED, GREEN, ORANGE, "#CC79A7", "#56B4E9", "black")
_FRONT_STATES = {"Partly melted": "#DDDDDD", "Freezing front": BLUE, "Melting front": RED}


def check_format(path: PathLike) -> None:
    formats = set(FigureCanvasBase.get_supported_filetypes()) - {"pgf", "raw", "rgba"}
    if Path(path).suffix.lower().lstrip(".") not in formats:
        raise TankError(f"Cannot write a plot to {path}: its name must end in .png, .svg, .pdf or the like.")


def new_figure(width: float, height: float, title: str = "") -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained", dpi=110)
    if title:
        figure.suptitle(title, parse_math=False)
    return figure


def label(axes: Axes, y: str, x: str = "") -> None:
    axes.set_ylabel(y, parse_math=False)
    axes.set_xlabel(x, parse_math=False)
    axes.grid(alpha=0.3)


def legend_above(axes: Axes, handles: list[Patch] | None = None, columns: int = 5) -> None:
    axes.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=8.5,
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=1.5,
    )


def plot_run(result: Columns, design: Design, title: str, path: Path, timestamps: Timestamps | None = None) -> None:
    figure = new_figure(12, 7.2, Path(title).name)
    panels = figure.subplot_mosaic("ad;ad;bd;be;ce;ce", sharex=True)
    hours = (result["time"] - result["time"][0]) / 3600
    panels["a"].plot(hours, 100 * result["charge_ratio"], color="black")
    panels["a"].set(ylim=(-3, 103), xlim=(0, hours[-1]))
    label(panels["a"], "Charge ratio, %")
    _temperatures(panels["b"], hours, result, design.parameters["pcm.T_melt"])
    _powers(panels["c"], hours, result)
    enthalpies = np.array([result[f"layer[{k}].h"] for k in range(1, design.layers + 1)])
    pcm = Pcm(design.parameters, design.curve)
    _enthalpies(figure, panels["d"], hours, enthalpies, pcm)
    _fronts(panels["e"], hours, np.interp(enthalpies, pcm.kink_h, pcm.shares))
    if timestamps:
        for axes in figure.axes:
            if axes.get_xlabel() == "Time, h":
                show_timestamps(axes, result["time"], timestamps)
    figure.savefig(path)


def show_timestamps(axes: Axes, times: NDArray[np.float64], timestamps: Timestamps, unit: float = 3600.0) -> None:
    """Mark an axis of `unit` seconds since the first time with the schedule's own dates and clock."""
    days = np.maximum.accumulate(dates.date2num(timestamps.local(times)))  # level where the clocks go back
    locator = dates.AutoDateLocator(minticks=3, maxticks=9)
    ticks = [day for day in locator.tick_values(*dates.num2date(days[[0, -1]])) if days[0] <= day <= days[-1]]
    formatter = dates.ConciseDateFormatter(locator)
    formatter.zero_formats = ["", "%Y" if timestamps.has_year else "%b", "%b", "%b %d", "%H:%M", "%H:%M"]
    axes.set_xticks(np.interp(ticks, days, (times - times[0]) / unit), formatter.format_ticks(ticks))
    start = timestamps.texts(times[:1])[0]
    axes.set_xlabel(f"Time, from {start if timestamps.has_year else start[5:]}")


def _temperatures(axes: Axes, hours: NDArray[np.float64], result: Columns, T_melt: float) -> None:
    axes.axhline(T_melt - ZERO_CELSIUS, color=GREY, linestyle=":", linewidth=1, label="Melting point")
    axes.plot(hours, result["T_bath"] - ZERO_CELSIUS, color="black", label="Bath")
    for name, flow, colour, title in (
        ("T_ref_out", "m_flow_ref", BLUE, "Refrigerant out"),
        ("T_sec_out", "m_flow_sec", RED, "Secondary out"),
    ):
        flowing = np.append(result[flow][0], result[flow][:-1]) > 0  # in the step that ends at the row
        if flowing.any():
            shown = np.where(flowing, result[name] - ZERO_CELSIUS, np.nan)
            axes.plot(hours, shown, color=colour, linewidth=1.2, label=title)
    label(axes, "Temperature, °C")
    legend_above(axes)


def _powers(axes: Axes, hours: NDArray[np.float64], result: Columns) -> None:
    for name, colour, title in (
        ("Q_flow_ref", BLUE, "To refrigerant"),
        ("Q_flow_sec", RED, "To secondary"),
        ("Q_flow_pcm", GREEN, "To capsules"),
        ("Q_flow_ambient", ORANGE, "To ambient"),
    ):
        if result[name].any() or name == "Q_flow_pcm":
            axes.plot(hours, result[name] / 1e3, color=colour, drawstyle="steps-pre", linewidth=1.2, label=title)
    label(axes, "Heat from the bath, kW", "Time, h")
    legend_above(axes)


def _enthalpies(
    figure: Figure, axes: Axes, hours: NDArray[np.float64], enthalpies: NDArray[np.float64], pcm: Pcm
) -> None:
    layers = len(enthalpies)
    shades = colormaps["viridis"](np.linspace(0, 0.9, layers))
    axes.axhspan(pcm.kink_h[0] / 1e3, pcm.kink_h[-1] / 1e3, color="#F2F2F2", label="Latent zone")
    for h, shade in zip(enthalpies, shades):
        axes.plot(hours, h / 1e3, color=shade, linewidth=1.2)
    scale = ScalarMappable(BoundaryNorm(np.arange(layers + 1) + 0.5, layers), ListedColormap(shades))
    bar = figure.colorbar(scale, ax=axes, label="Layer, 1 innermost", pad=0.01, ticks=_whole_ticks())
    bar.minorticks_off()
    label(axes, "Layer enthalpy, kJ/kg")
    legend_above(axes)


def _fronts(axes: Axes, hours: NDArray[np.float64], melted: NDArray[np.float64]) -> None:
    """The paper's timing diagram. In each step the front is in the layer whose phase changes most."""
    change, mean = np.diff(melted), (melted[:, 1:] + melted[:, :-1]) / 2
    state = ((mean > 0.01) & (mean < 0.99)).astype(int)
    front, each_step = np.abs(change).argmax(axis=0), np.arange(change.shape[1])
    rate = change[front, each_step] / np.diff(hours)
    moving = np.abs(rate) > max(1e-6, 1e-3 * np.abs(rate).max())
    state[front[moving], each_step[moving]] = np.where(rate[moving] < 0, 2, 3)
    for code, colour in enumerate(_FRONT_STATES.values(), 1):
        for layer, held in enumerate(state == code, 1):
            edges = hours[np.flatnonzero(np.diff(held, prepend=False, append=False))]
            bars = list(zip(edges[::2], edges[1::2] - edges[::2]))
            axes.broken_barh(bars, (layer - 0.45, 0.9), color=colour, linewidth=0.4)  # short ones stay visible
    axes.set(ylim=(0.5, len(melted) + 0.5), axisbelow=True)
    axes.yaxis.set_major_locator(_whole_ticks())
    label(axes, "Layer, 1 innermost", "Time, h")
    legend_above(axes, [Patch(color=colour, label=title) for title, colour in _FRONT_STATES.items()])


def _whole_ticks() -> MaxNLocator:
    return MaxNLocator(11, integer=True, min_n_ticks=1)

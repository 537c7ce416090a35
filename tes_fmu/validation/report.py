"""`tes-fmu validate`: the validation's tables and figures, written to a folder."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..config.files import replacing
from ..plots.shared import BLUE, GREEN, GREY, ORANGE, RED, label, new_figure
from ..results.arrays import Result
from ..running.scenarios import PAPER_SCENARIOS
from ..study.simulation import simulate
from . import accuracy
from .accuracy import PAPER_STEPS, Table, converged, deviation, published_speed_up, run
from .speed import Case


def write_report(folder: Path, with_speed: bool, show: Callable[[Table], None]) -> list[str]:
    """Returns the bounds that failed."""
    tables, figures = [], {}
    with replacing(folder / "tables.md") as tables_file:
        for compute in (accuracy.paper_errors, accuracy.converged_errors, accuracy.stefan_errors):
            tables.append(compute())
            show(tables[-1])
        if with_speed:
            table, ratios = accuracy.speed_ups()
            tables.append(table)
            show(table)
            figures["speed"] = _speed_figure(ratios)
        figures["paper"] = _comparison_figure(
            ("reference", lambda scenario: run(scenario, "reference", 60.0)), [("paper", step) for step in PAPER_STEPS]
        )
        figures["converged"] = _comparison_figure(
            ("converged", converged), [("accelerated", 300.0), ("reference", 60.0), ("paper", 300.0)]
        )
        for name, figure in figures.items():
            with replacing(folder / f"{name}.png") as path:
                figure.savefig(path)
        simulate("partial", plot=folder / "partial.png")
        tables_file.write_text("\n".join(map(str, tables)), encoding="utf-8")
    return [failure for table in tables for failure in table.failures]


def _comparison_figure(truth: tuple[str, Callable[[str], Result]], cases: list[Case]) -> Figure:
    truth_name, truth_of = truth
    figure = new_figure(11, 5.5)
    panels = figure.subplots(2, 3, sharex="col", sharey="row")
    for (upper, lower), scenario in zip(panels.T, PAPER_SCENARIOS):
        exact = truth_of(scenario)
        upper.plot(exact["time"] / 3600, 100 * exact["charge_ratio"], color="black", label=truth_name, zorder=3)
        for (method, step), colour in zip(cases, (BLUE, ORANGE, RED)):
            result = run(scenario, method, step)
            style = {"color": colour, "linewidth": 1, "marker": "." if step > 60 else ""}
            title = method if method == "reference" else f"{method}, {step:g} s"
            upper.plot(result["time"] / 3600, 100 * result["charge_ratio"], label=title, **style)
            error = deviation(result, exact, "charge_ratio")
            lower.plot(error["time"] / 3600, 100 * error["charge_ratio"], **style)
        first = scenario == PAPER_SCENARIOS[0]
        upper.set_title(scenario)
        label(upper, "Charge ratio, %" if first else "")
        label(lower, "Error, points" if first else "", "Time, h")
    figure.legend(handles=panels[0, 0].lines, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _speed_figure(ratios: dict[Case, dict[str, float]]) -> Figure:
    figure = new_figure(11, 3.8)
    panels = figure.subplots(1, 3, sharey=True)
    places = np.arange(len(PAPER_STEPS))
    for axes, scenario in zip(panels, PAPER_SCENARIOS):
        series = (
            (places - 0.2, [published_speed_up(scenario, s) for s in PAPER_STEPS], GREY, "paper, as published"),
            (places + 0.2, [ratios["paper", s][scenario] for s in PAPER_STEPS], GREEN, "paper, measured here"),
            ([places[-1] + 0.6], [ratios["accelerated", 300.0][scenario]], BLUE, "accelerated, measured here"),
        )
        for x, heights, colour, title in series:
            axes.bar_label(axes.bar(x, heights, 0.38, color=colour, label=title), fmt="%.0f")
        axes.set(title=scenario, xticks=places, xticklabels=[f"{step:g}" for step in PAPER_STEPS], axisbelow=True)
        axes.margins(y=0.1)
        label(axes, "Times faster than reference" if axes is panels[0] else "", "Step, s")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure

"""A run from arguments to results: arrays, a CSV file, a plot and a summary."""

import sys
from array import array
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from math import ceil
from typing import TYPE_CHECKING

from ..config.files import PathLike, refuse_overwriting, replacing
from ..model.errors import TankError
from ..schedules.schedule import Schedule
from .run import DEFAULT_STEP, check_step, column_names, open_tank, result_rows
from .scenarios import ScheduleLike, load_study
from .summary import Summary

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Result = dict[str, "NDArray[np.float64]"]

PLOTTED_ROWS = 20_000
MAX_VALUES_IN_MEMORY = 500_000_000


def simulate(
    schedule: ScheduleLike,
    tank: PathLike | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    step: float = DEFAULT_STEP,
    method: str | None = None,
    fmu: PathLike | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
) -> Result:
    """Run a schedule. Returns `time`, the inputs and the outputs by name, as arrays in SI units.

    `schedule` is a CSV file, a shipped scenario's name or a mapping of columns. `tank` and `settings`
    are those of `make_tank`. With `fmu`, that file runs in place of the Python model. `output` and
    `plot` also write the result as CSV and as a figure.
    """
    if method is not None:
        settings = {**(settings or {}), "method": method}
    return run_study(schedule, tank, settings, step, fmu, output, plot, keep_all=True)[1]


def run_study(
    schedule_like: ScheduleLike,
    tank_file: PathLike | None,
    overrides: Mapping[str, object] | None,
    step: float,
    fmu: PathLike | None,
    output: PathLike | None,
    plot: PathLike | None,
    keep_all: bool = False,
) -> tuple[Summary, Result]:
    """Rows stream to `output`. Unless all are kept, memory holds only those that the plot needs."""
    refuse_overwriting([output, plot], [schedule_like, tank_file, fmu])
    schedule, settings = load_study(schedule_like, tank_file, overrides)
    check_step(schedule, step)
    if plot is not None:
        from . import plots

        plots.check_format(plot)
    with ExitStack() as files:
        plot_path = None if plot is None else files.enter_context(replacing(plot))
        csv_file = None
        if output is not None:
            csv_file = files.enter_context(files.enter_context(replacing(output)).open("w", encoding="ascii"))

        with open_tank(settings, fmu) as tank:
            names, expected_rows = column_names(tank), schedule.duration / step + len(schedule.time)
            if keep_all and expected_rows * len(names) > MAX_VALUES_IN_MEMORY:
                raise TankError(
                    f"step = {step:g} s gives {expected_rows:.3g} rows, more than is kept in memory; take a "
                    "longer step, or stream them with tes-fmu simulate --output."
                )
            if csv_file is not None:
                csv_file.write(",".join(names) + "\n")
            summary, kept = Summary(names), array("d")
            stride = 1 if keep_all else ceil(expected_rows / PLOTTED_ROWS)
            for number, row in enumerate(_with_progress(result_rows(tank, schedule, step), schedule)):
                summary.add(row)
                if csv_file is not None:
                    csv_file.write(",".join(map(repr, row)) + "\n")
                if (keep_all or plot_path) and (number % stride == 0 or row[0] == schedule.time[-1]):
                    kept.extend(row)

        result = _columns(names, kept) if kept else {}
        if plot_path is not None:
            plots.plot_run(result, tank.design, schedule.source, plot_path)
    return summary, result


def _columns(names: tuple[str, ...], rows: "array[float]") -> Result:
    import numpy as np

    return dict(zip(names, np.frombuffer(rows).reshape(-1, len(names)).T))


def _with_progress(rows: Iterator[list[float]], schedule: Schedule) -> Iterator[list[float]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield from rows
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} h [{elapsed}<{remaining}]"
    with tqdm(total=schedule.duration / 3600, bar_format=layout, delay=1, leave=False) as bar:
        for row in rows:
            bar.update((row[0] - schedule.time[0]) / 3600 - bar.n)
            yield row

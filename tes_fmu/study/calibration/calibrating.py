"""A calibration from arguments to results: a report, a tank file and a plot."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta
from math import nan
from typing import Any

import numpy as np
from tqdm import tqdm

from ...config.designs import gather, make_design, overlaid, quiet_design
from ...config.files import PathLike, refuse_overwriting, replacing
from ...config.tank_file import NUMBERS, Settings
from ...config.units import quantity
from ...model.design import Design
from ...model.errors import TankError, unknown
from ...model.variables import UNLIMITED, Variable
from ...running.derived_inputs import with_derived_inputs
from ...schedules.options import Columns
from .fitting import fit_values
from .logs import Array, Log, LogLike, listed, read_log
from .misfit import Misfit, values_for
from .report import Calibration, Score
from .scoring import Compared, chosen_weights, in_common_measure, outputs_by_name, scored
from .unknowns import Fitted, make_unknowns, read_bounds
from .wrong_units import check_plausible, check_possible

TIMINGS = ("auto", "samples", "means")
_SCORE_FROM = Variable(-1, "score-from", "s", 0, UNLIMITED, "")
_READ_AS_MEANS = (
    "Heat flows and outlets are taken as means since the row above, which fits clearly better than samples."
)

Runs = list[dict[str, Array]]  # of each log


def calibrate(
    logs: LogLike | Sequence[LogLike],
    fit: Fitted = (),
    tank: PathLike | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    check: LogLike | Sequence[LogLike] = (),
    compare: Compared = (),
    score_from: float | str | timedelta = 0.0,
    timing: str = "auto",
    output: PathLike | None = None,
    plot: PathLike | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    fill: str | None = None,
) -> Calibration:
    """Fit a tank's parameters to `logs`, and score it on those and on the logs in `check`.

    A log is a schedule with measured columns under the names of outputs, or a pair of that and its start values:
    `("monday.csv", {"start.charge_ratio": 0.9})`. `fit` lists keys, or maps each to its bounds or to None; without
    any, the logs are only compared. `compare` lists the columns that count, or maps each to a weight. Rows in a log's
    first `score_from` seconds do not count. `timing` says whether measured heat flows and outlets are "samples" or
    "means" since the row above. `output` writes the fitted tank file, and `plot` draws the comparison. The other
    arguments are those of `simulate`.
    """
    _SCORE_FROM.check(since := quantity(score_from, _SCORE_FROM))
    if timing not in TIMINGS:
        raise unknown("timing", str(timing), TIMINGS)
    to_fit, to_check = listed(logs), listed(check)
    if not to_fit:
        raise TankError("There is no log to calibrate to.")
    refuse_overwriting([output, plot], [tank, *(source for source, _ in (*to_fit, *to_check))])
    base = gather(tank, settings)
    design = make_design(base)
    bounds = read_bounds(fit, design.kind)
    if output is not None and not bounds:
        raise TankError(f"Nothing is fitted, so there is no tank to write to {output}. Name a key with --fit.")
    if plot is not None:
        from ...plots.shared import check_format

        check_format(plot)

    reading: dict[str, Any] = {"columns": columns, "sheet": sheet, "fill": fill}
    loaded = [read_log(*log, f"log {k}", False, **reading) for k, log in enumerate(to_fit, 1)]
    loaded += [read_log(*log, f"check {k}", True, **reading) for k, log in enumerate(to_check, 1)]
    weights = chosen_weights(loaded, compare, design)
    loaded, notes = _prepared(loaded, weights, since, design)
    with ExitStack() as files:
        output_path, plot_path = (
            None if name is None else files.enter_context(replacing(name)) for name in (output, plot)
        )
        result, before, after = _calibrated(base, design, loaded, bounds, weights, timing)
        result.notes.extend(notes)
        if output_path:
            output_path.write_text(result.tank_text(), encoding="utf-8")
        if plot_path:
            from .plot import Comparison, plot_comparisons

            plot_comparisons(list(map(Comparison, loaded, before, after)), outputs_by_name(design), plot_path)
    return result


def _prepared(
    logs: Sequence[Log], weights: Mapping[str, float], since: float, design: Design
) -> tuple[list[Log], list[str]]:
    prepared, notes, outputs = [], [], outputs_by_name(design)
    for log in logs:
        log, own_notes = scored(replace(log, schedule=with_derived_inputs(log.schedule, design)), weights, since)
        for name in log.measured:
            check_possible(log, outputs[name])
        prepared.append(log)
        notes += own_notes
    return prepared, notes


def _calibrated(
    base: Settings,
    design: Design,
    logs: Sequence[Log],
    bounds: Mapping[str, tuple[float, float]],
    weights: Mapping[str, float],
    timing: str,
) -> tuple[Calibration, Runs, Runs]:
    outputs, fitted_logs = outputs_by_name(design), [log for log in logs if not log.is_checked]
    designs = [
        _start_design(log, overlaid(base, (logs[0].start if log.is_checked else {}) | log.start)) for log in logs
    ]
    before = [log.simulated(own, timing == "means") for log, own in zip(logs, designs)]
    for log, run in zip(logs, before):
        for name, simulated in run.items():
            check_plausible(log, outputs[name], simulated)

    unknowns = make_unknowns(bounds, designs[: len(fitted_logs)])
    layout = "Fitting: {n} runs [{elapsed}]"
    with tqdm(bar_format=layout, delay=1, leave=False, disable=None, file=sys.stderr) as progress:
        misfit = Misfit(base, fitted_logs, in_common_measure(fitted_logs, weights, design), unknowns, progress.update)
        if unknowns and misfit.size <= len(unknowns):
            raise TankError(
                f"The logs have {misfit.size} measured values with a weight, which is too few to fit {len(unknowns)}."
            )
        values, notes = fit_values(misfit, timing)
    if misfit.means and timing == "auto":
        before = [log.simulated(own, True) for log, own in zip(logs, designs)]
        notes.append(_READ_AS_MEANS)

    found = [fitted.value for fitted in values]
    tanks = [overlaid(base, log.start | values_for(k, unknowns, found)) for k, log in enumerate(fitted_logs)]
    tanks += [overlaid(tanks[0], log.start) for log in logs if log.is_checked]
    after = [_run_after(log, tank, misfit.means, notes) if values else {} for log, tank in zip(logs, tanks)]
    for log in logs[len(fitted_logs) :]:
        taken = [key for key in (*logs[0].start, *(v.key for v in values if v.log)) if key not in log.start]
        if taken:
            notes.append(f"{log.name} takes {' and '.join(dict.fromkeys(taken))} from {logs[0].name}.")
    scores = [
        Score(
            log.name,
            name,
            outputs[name].unit,
            bool(values and weights[name] and not log.is_checked),
            int(np.count_nonzero(~np.isnan(measured))),
            _error(first, name, measured),
            _error(second if values else first, name, measured),
        )
        for log, first, second in zip(logs, before, after)
        for name, measured in log.measured.items()
    ]
    return Calibration({key: _plain(key, v) for key, v in tanks[0].items()}, values, scores, notes), before, after


def _start_design(log: Log, settings: Settings) -> Design:
    try:
        return quiet_design(settings)
    except TankError as error:
        raise TankError(f"{log.name}: {error}") from None


def _run_after(log: Log, settings: Settings, means: bool, notes: list[str]) -> dict[str, Array]:
    """A checked log that cannot be run must not cost the fit."""
    try:
        return log.simulated(quiet_design(settings), means)
    except TankError as error:
        notes.append(f"The model refuses {log.name} with the fitted values. {error}")
        return {}


def _error(run: Mapping[str, Array], name: str, measured: Array) -> float:
    return float(np.sqrt(np.nanmean((run[name] - measured) ** 2))) if run else nan


def _plain(key: str, value: object) -> object:
    """What a tank file can hold: numpy's numbers become Python's."""
    if isinstance(value, list | tuple):
        return [_plain("", item) for item in value]
    if isinstance(value, str | int):
        return value
    number = float(value)  # type: ignore[arg-type]
    return int(number) if key in NUMBERS and NUMBERS[key].integer else number

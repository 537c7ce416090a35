"""Two fits to the logs of real stores, each scored on measurements that it never saw."""

import warnings
from collections.abc import Mapping
from time import process_time
from typing import NamedTuple

from measured_logs import Log

from tes_fmu import calibrate
from tes_fmu.study.calibration.report import Calibration
from tes_fmu.validation.accuracy import Table

LONGEST = 20.0  # s of CPU time for one fit


class Check(NamedTuple):
    log: str
    columns: tuple[str, ...]  # the worst counts
    bound: float  # K, root mean square


class Fit(NamedTuple):
    log: str
    columns: tuple[str, ...]
    keys: tuple[str, ...]
    checks: tuple[Check, ...]  # each from the fitted log's start


def _zones(output: str, *zones: int) -> tuple[str, ...]:
    return tuple(f"zone[{zone}].{output}" for zone in zones)


FITS = (
    Fit(
        "nrel_discharge_6",
        ("T_sec_out",),
        ("sec_coil.wall_conductivity", "pcm.melt_convection", "start.charge_ratio"),
        (Check("nrel_discharge_4", ("T_sec_out",), 0.9),),
    ),
    Fit(
        "spheres",
        (*_zones("T_bath", 1, 2), *_zones("T_core", 1, 2)),
        ("pcm.melt_viscosity", "pcm.k_solid", "pcm.melting_range"),
        (Check("spheres", _zones("T_bath", 3, 4), 1.5), Check("spheres", _zones("T_core", 3, 4), 2.3)),
    ),
)


def fitted(logs: Mapping[str, Log]) -> list[Table]:
    """The errors are those of `measured_logs`, as without a fit, and not the calibration's own."""
    errors = Table(
        "Root-mean-square error after a fit; of several columns the worst",
        [["Fitted to", "Scored on", "Compared", "Seen by the fit", "Before, K", "After, K", "Bound, K"]],
    )
    values = Table("The fitted values, in SI units", [["Fitted to", "Key", "Before", "After", "95 % interval"]])
    times = Table("CPU time of each fit", [["Fitted to", "Time, s", "Bound, s"]])
    for fit in FITS:
        started = process_time()
        result = _calibrated(logs[fit.log], fit)
        seconds = process_time() - started
        times.rows.append([fit.log, f"{seconds:.1f}", f"{LONGEST:g}"])
        times.require(seconds < LONGEST, f"the fit to {fit.log} took {seconds:.0f} s, more than {LONGEST:g} s")
        for found in result.values:
            interval = " to ".join(f"{end:.2g}" for end in found.interval)
            values.rows.append([fit.log, f"`{found.key}`", f"{found.initial:g}", f"{found.value:.2g}", interval])
        errors.rows.append(
            [fit.log, fit.log, _named(fit.columns), "yes", *_shown(logs[fit.log], fit.columns, result), ""]
        )
        for name, columns, bound in fit.checks:
            errors.rows.append(
                [fit.log, name, _named(columns), "no", *_shown(logs[name], columns, result), f"{bound:g}"]
            )
            error = _worst(logs[name], columns, result.settings)
            errors.require(error <= bound, f"{name}: {_named(columns)} is {error:.2f} K off after the fit to {fit.log}")
    return [errors, values, times]


def _calibrated(log: Log, fit: Fit) -> Calibration:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the uneven rows
        return calibrate((log.columns, log.start), fit.keys, log.tank, compare=fit.columns, score_from=log.since)


def _worst(log: Log, columns: tuple[str, ...], settings: Mapping[str, object]) -> float:
    result = log._replace(start={}).simulated(settings)
    return max(log.error(result, name) for name in columns)


def _shown(log: Log, columns: tuple[str, ...], result: Calibration) -> list[str]:
    return [f"{_worst(log, columns, settings):.2f}" for settings in (log.start, result.settings)]


def _named(columns: tuple[str, ...]) -> str:
    outputs = " and ".join(dict.fromkeys(f"`{name.rpartition('.')[2]}`" for name in columns))
    zones = " and ".join(dict.fromkeys(name[5] for name in columns if name.startswith("zone[")))
    return f"{outputs}, zones {zones}" if zones else outputs

"""Logs that the model itself made, with seeded noise, for the tests of calibration."""

import json
from functools import cache

import numpy as np

from tes_fmu import calibrate, simulate

# For each kind of store: a tank, a run as (time, inputs) that hold from then on, and the seconds between samples.
RUNS = {
    "bath": (
        None,
        {"time": [0, 9000, 10800, 18000], "m_flow_ref": [0.00918, 0, 0, 0], "m_flow_sec": [0, 0, 0.074, 0.074]},
        120,
    ),
    "packed_bed": (
        "paraffin-bed",
        {"time": [0, 10800, 21600], "m_flow_sec": [0.035, 0.025, 0.025], "T_sec_in": [345, 313, 313]},
        180,
    ),
    "ice_on_coil": (
        "nist-ice",
        {"time": [0, 28800, 39600, 57600], "m_flow_sec": [2, 0.6, 1.2, 1.2], "T_sec_in": [267.5, 285, 283, 283]},
        300,
    ),
}


@cache
def _exact(kind, settings, means):
    """A sample is the mean over the last hundredth of an interval, from a run at that step."""
    tank, run, interval = RUNS[kind]
    stride = 1 if means else 100
    result = simulate(run, tank, settings=json.loads(settings), step=interval / stride)
    return {name: values[::stride].copy() for name, values in result.items()}


def made_log(kind, truth, columns=("T_sec_out",), noise=0.0, memory=0.0, seed=0, means=False):
    """`memory` is the correlation of the noise in neighbouring rows."""
    exact, random = _exact(kind, json.dumps(truth), means), np.random.default_rng(seed)
    log = {name: exact[name].copy() for name in RUNS[kind][1]}
    for name in columns:
        errors = random.normal(size=len(log["time"]))
        for k in range(1, len(errors)):
            errors[k] = memory * errors[k - 1] + np.sqrt(1 - memory**2) * errors[k]
        log[name] = exact[name] + noise * errors
    return log


def write_log(path, log):
    rows = (",".join("" if np.isnan(cell) else repr(float(cell)) for cell in row) for row in zip(*log.values()))
    path.write_text("\n".join([",".join(log), *rows]) + "\n")
    return str(path)


def logged(tank, truth, inputs, columns=("T_sec_out",), noise=0.05):
    """Samples at the evenly spaced times of any inputs."""
    time, random = inputs["time"], np.random.default_rng(0)
    log = {name: values + np.zeros(len(time)) for name, values in inputs.items()}
    result = simulate(log, tank, settings=truth, step=(time[1] - time[0]) / 100)
    exact = {name: np.interp(time, result["time"], result[name]) for name in columns}
    return log | {name: values + noise * random.normal(size=len(time)) for name, values in exact.items()}


def with_wild_cells(log, name, seed, share=0.01):
    """In random rows: a temperature of -40, 0, 25 or 85 degC, or a flow of 0, 3 or 10 times the largest."""
    random, values = np.random.default_rng(seed), log[name].copy()
    rows = random.choice(len(values) - 1, round(share * len(values)), replace=False)
    readings = values.max() * np.array([0, 3, 10]) if "flow" in name else np.array([-40, 0, 25, 85]) + 273.15
    values[rows] = random.choice(readings, len(rows))
    return log | {name: values}


ROWS = np.arange(200)
# A day with a rest and steps in both inputs: a tank, its true and its given settings, and the inputs.
DAYS = {
    "ice_on_coil": (
        "nist-ice",
        {"sec_coil.wall_conductivity": 0.27},
        {"store.zones": 1, "start.charge_ratio": 0.9},
        {
            "time": ROWS * 300.0,
            "m_flow_sec": np.select([ROWS < 60, ROWS < 90, ROWS < 150], [1, 0, 0.6], 1.4),
            "T_sec_in": np.where(ROWS < 120, 284.15, 286.15) + 0.3 * np.sin(ROWS / 7),
        },
    ),
    "packed_bed": (
        "paraffin-bed",
        {"pcm.k_solid": 0.3},
        {},
        {
            "time": ROWS * 120.0,
            "m_flow_sec": np.select([ROWS < 80, ROWS < 100, ROWS < 160], [0.035, 0, 0.025], 0.04),
            "T_sec_in": np.where(ROWS < 100, 345, 313) + 0.3 * np.sin(ROWS / 7),
        },
    ),
}


@cache
def _exact_day(kind):
    tank, truth, given, inputs = DAYS[kind]
    return logged(tank, truth | given, inputs, noise=0)


def day_log(kind, seed=0):
    """With 0.05 K of noise. At rest the outlet's sensor drifts to the room."""
    log = {name: values.copy() for name, values in _exact_day(kind).items()}
    outlet, rest = log["T_sec_out"], np.flatnonzero(log["m_flow_sec"] == 0) + 1
    outlet[rest] = 291 + (outlet[rest[0] - 1] - 291) * np.exp(-(rest - rest[0] + 1) / 6)
    outlet += np.random.default_rng(seed).normal(0, 0.05, len(outlet))
    return log


def fit_day(kind, log):
    tank, truth, given, _ = DAYS[kind]
    return calibrate(log, list(truth), tank, settings=given, timing="samples")

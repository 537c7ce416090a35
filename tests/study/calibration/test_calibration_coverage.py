"""The 95 % intervals must hold the truth about that often, whether the noise is white or drifts."""

import numpy as np
import pytest
from made_logs import RUNS, made_log

from tes_fmu import calibrate
from tes_fmu.study.calibration.noise import Series, scatter


def drifting(random, count, memory):
    noise = random.normal(size=count)
    for k in range(1, count):
        noise[k] = memory * noise[k - 1] + np.sqrt(1 - memory**2) * noise[k]
    return noise


@pytest.mark.parametrize(("memory", "white", "columns"), [(0, 0, 1), (0.9, 0, 1), (0.95, 1, 1), (0.8, 0.3, 3)])
def test_intervals_of_a_linear_fit(memory, white, columns):
    """Several columns share their drift. Intervals for white noise would be up to four times too narrow."""
    random, time = np.random.default_rng(0), np.arange(300.0)
    shapes = np.column_stack([np.exp(-time / 100), np.sin(time / 25)])
    slopes, errors, widths = np.tile(shapes, (columns, 1)), [], []
    for _ in range(100):
        noise = np.tile(drifting(random, 300, memory), columns) + white * random.normal(size=300 * columns)
        errors.append(np.linalg.lstsq(slopes, noise, rcond=None)[0])
        found = scatter([[Series(time, part, shapes) for part in np.split(noise - slopes @ errors[-1], columns)]])
        widths.append([found.half_width(direction) for direction in np.eye(2)])
    assert 0.89 <= np.mean(np.abs(errors) <= widths) <= 0.99
    solver, drift = np.linalg.pinv(shapes), memory ** np.abs(time[:, None] - time)
    exact = 1.96 * np.sqrt(np.diag(solver @ (drift + white**2 / columns * np.eye(300)) @ solver.T))
    assert 0.9 < np.median(widths / exact) < 1.5  # wider than if the drift were known


CASES = {
    "bath": ({"bath.film_factor": 1.6, "pcm.latent_heat": 125e3}, "T_bath"),
    "packed_bed": ({"bath.mass": 28, "pcm.k_solid": 0.3}, "T_sec_out"),
    "ice_on_coil": ({"sec_coil.wall_conductivity": 0.3, "pcm.melt_convection": 1.5}, "T_sec_out"),
}


def misses(kind, memory, seeds):
    """Each fitted value's distance from the truth, over that to the end of its interval."""
    truth, column = CASES[kind]
    for seed in seeds:
        log = made_log(kind, truth, (column,), noise=0.15, memory=memory, seed=seed)
        for fitted in calibrate(log, list(truth), RUNS[kind][0]).values:
            end = fitted.interval[truth[fitted.key] > fitted.value]
            yield (truth[fitted.key] - fitted.value) / (end - fitted.value)


def test_a_column_without_noise_or_effect_does_not_narrow_an_interval():
    log = made_log("bath", {"bath.mass": 70}, ("T_bath",), noise=0.1)
    alone, beside = (calibrate(log | more, "bath.mass").values[0] for more in ({}, {"E_ambient": 0 * log["time"]}))
    assert beside.uncertainty == pytest.approx(alone.uncertainty, rel=0.02)


def test_intervals_of_a_few_fits():
    distances = np.array(list(misses("ice_on_coil", 0.8, range(10))))
    assert np.mean(distances <= 1) >= 0.85 and np.median(distances) > 0.15


@pytest.mark.slow
@pytest.mark.parametrize("memory", [0, 0.9])
def test_intervals_of_many_fits(memory):
    """A right interval gives a median distance of 0.34."""
    seeds = {"bath": range(30), "packed_bed": range(35, 50), "ice_on_coil": range(55, 85)}
    distances = np.array([distance for kind in CASES for distance in misses(kind, memory, seeds[kind])])
    print(f"{np.mean(distances <= 1):.1%} of {len(distances)} intervals; median distance {np.median(distances):.2f}")
    assert 0.9 <= np.mean(distances <= 1) <= 0.99 and 0.22 < np.median(distances) < 0.45

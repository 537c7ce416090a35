import numpy as np
import pytest

from tes_fmu.study.calibration.screening.spikes import spikes

CELLS = np.arange(60)
COURSES = {"level": 0.0 * CELLS, "ramp": 3.0 * CELLS, "step": 4.0 * (CELLS > 45), "wave": np.sin(CELLS / 9)}


def found(values):
    return [spike.cell for spike in spikes(values, least=0.5)]


@pytest.mark.parametrize("course", COURSES)
@pytest.mark.parametrize("cells", [[], [0], [59], [0, 1], [58, 59], [20], [20, 21], [20, 21, 22], [20, 22]], ids=str)
def test_a_spike_is_found_on_any_course(course, cells):
    values = COURSES[course] + np.random.default_rng(0).normal(0, 0.03, 60)
    values[cells] -= 2
    assert found(values) == cells


@pytest.mark.parametrize("shape", [[3, 9, 3], [9, 4, 2, 1], [1, 2, 4, 9], [9, 9, 9, 9]], ids=str)
def test_a_peak_with_flanks_or_a_longer_one_is_none(shape):
    assert found(np.concatenate([np.zeros(20), shape, np.zeros(20)])) == []


def test_noise_is_none():
    assert found(np.random.default_rng(0).normal(0, 2, 20_000)) == []

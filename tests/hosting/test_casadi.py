"""CasADi on the Model Exchange FMU. It sets states, and reads every output, with the functions for Reals."""

import casadi
import fmpy
import numpy as np
import pytest
from pytest import approx

from tes_fmu.model.variables import Inputs
from tes_fmu.running.scenarios import PAPER_SCENARIOS, load_study
from tes_fmu.validation.accuracy import converged, largest_errors


@pytest.fixture
def model(built, tmp_path):
    return casadi.DaeBuilder("tank", str(fmpy.extract(str(built("model_exchange")), tmp_path)))


@pytest.mark.parametrize("scenario", PAPER_SCENARIOS)
def test_it_integrates_to_the_converged_data(model, scenario):
    schedule, start = load_study(scenario)
    for name, value in start.items():
        model.set(name, value)
    times = np.arange(60, schedule.duration + 1, 60)
    inputs = np.array([next(u for _, end, u, _ in schedule.periods() if time <= end) for time in times]).T
    integrator = casadi.integrator("run", "cvodes", model.create("dae"), 0, times, {"reltol": 1e-5, "abstol": 0.1})
    states = integrator(x0=model.get(model.x()), u=inputs)["xf"]
    outputs = model.create("outputs", ["x", "u"], ["y"])(states, inputs).full()
    result = dict(zip(model.y(), outputs, strict=True)) | {"time": times}
    points, kelvin = largest_errors(result, converged(scenario))
    print(f"largest error: {points:.2f} points, {kelvin:.3f} K")
    assert points <= 0.3
    assert kelvin <= 0.1
    assert not result["subintervals"].any()


def test_its_sparse_jacobian_predicts_a_small_change(model):
    equations = model.create("equations", ["x", "u"], ["ode", "y"])
    jacobians = equations.factory("jacobians", ["x", "u"], ["jac:ode:x", "jac:ode:u", "jac:y:x", "jac:y:u"])
    x = np.array([0, 0, 0, *np.linspace(1.7e5, -2e4, 10), -2e4])  # no layer is on a kink
    u, random = np.array(Inputs(0.00918, 0.074)), np.random.default_rng(1)
    dx, du = random.uniform(-0.1, 0.1, x.shape), 1e-6 * u * random.uniform(-1, 1, u.shape)
    A, B, C, D = (matrix.full() for matrix in jacobians(x, u))
    change = (casadi.vertcat(*equations(x + dx, u + du)) - casadi.vertcat(*equations(x - dx, u - du))).full()
    assert np.append(A @ dx + B @ du, C @ dx + D @ du) == approx(change.ravel() / 2, rel=1e-4, abs=1e-10)

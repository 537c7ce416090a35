from random import Random

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from pytest import approx
from support import random_inputs
from workloads import daily_cycles

from tes_fmu import make_tank, simulate
from tes_fmu.hosting.model_exchange import solve_with_cvode
from tes_fmu.model.rates import rates
from tes_fmu.model.system import System
from tes_fmu.study.scenarios import PAPER_SCENARIOS, load_study
from tes_fmu.validation.accuracy import converged, largest_errors

CURVE = {"pcm.material": "Rubitherm SP-30", "capsule.shape": "slab", "capsule.count": 26}


def as_columns(result):
    return {name: result[name] for name in result.dtype.names}


@pytest.mark.parametrize("scenario", PAPER_SCENARIOS)
def test_cvode_matches_the_converged_data(built, scenario):
    fmu, (schedule, start) = built("model_exchange"), load_study(scenario)
    assert validate_fmu(str(fmu)) == []
    result = as_columns(solve_with_cvode(fmu, schedule.periods(), 60, schedule.duration, start_values=start))
    assert set(result["time"]) >= set(converged(scenario)["time"])
    points, kelvin = largest_errors(result, converged(scenario))
    print(f"largest error: {points:.2f} points, {kelvin:.3f} K")
    assert points <= 0.3
    assert kelvin <= 0.1


@pytest.mark.parametrize("build", [{}, CURVE])
@pytest.mark.parametrize("interval", [900, 3600])
def test_a_week_past_full_and_past_empty_does_not_chatter(built, build, interval):
    schedule, calls = daily_cycles(7), []
    result = solve_with_cvode(
        built("model_exchange", **build),
        schedule.periods(),
        interval,
        schedule.duration,
        fmi_call_logger=lambda m: calls.append(m[:18]),
    )
    print(f"{calls.count('fmi2GetDerivatives')} evaluations")
    assert calls.count("fmi2GetDerivatives") < 7 * 5000
    assert calls.count("fmi2EnterEventMode") <= len(schedule.time)  # only where the inputs change
    for day in range(7):
        charge = result["charge_ratio"][(result["time"] // 86400) == day]
        assert (charge.min(), charge.max()) == approx((0, 1), abs=1e-4)
    # The solver holds each energy to 1e-4 of its nominal 1e6 J.
    assert result["E_stored"] - result["E_stored"][0] == approx(result["E_ref"] + result["E_sec"], abs=100)
    stepped = simulate({"time": schedule.time, **schedule.inputs}, settings=build, step=interval)
    assert largest_errors(as_columns(result), stepped)[0] <= 0.5


def test_a_bath_that_freezes_is_an_error(built, capsys):
    schedule = load_study({"time": [0, 1e5], "m_flow_ref": [0.05] * 2, "p_ref": [4e4] * 2})[0]
    with pytest.raises(FMICallException):
        solve_with_cvode(built("model_exchange"), schedule.periods(), 600, 1e5)
    assert "has reached the freezing point" in capsys.readouterr().out


class Equations:
    """The FMU as a function from states and inputs, by name, to outputs and derivatives."""

    def __init__(self, path, folder):
        self.description = description = fmpy.read_model_description(str(path))
        self.fmu = fmpy.instantiate_fmu(fmpy.extract(str(path), folder), description, "ModelExchange")
        self.fmu.setReal([242], [2.0])  # bath.UA_ambient
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()
        self.states = [unknown.variable.derivative.name for unknown in description.derivatives]
        self.unknowns = [u for u in description.outputs + description.derivatives if u.variable.type == "Real"]

    def __call__(self, knowns):
        self.fmu.setReal(range(8), list(knowns.values())[-8:])
        self.fmu.setContinuousStates(np.ctypeslib.as_ctypes(np.array(list(knowns.values())[:-8])), len(self.states))
        values = self.fmu.getReal([unknown.variable.valueReference for unknown in self.unknowns])
        return {unknown.variable.name: value for unknown, value in zip(self.unknowns, values)}

    def random_knowns(self, random):
        states = [*(random.uniform(-4e4, 2.6e5) for _ in range(10)), random.uniform(-3e4, 6e4), 0.0, 0.0, 0.0]
        set_points = {"T_sec_set": random.uniform(230, 300), "superheat_set": random.uniform(1, 10)}
        set_points |= {"m_flow_ref": 0.2, "p_ref": 1.2e5}  # more than the coil can superheat
        inputs = random_inputs(random)._replace(**random.choice([{}, set_points]))
        return dict(zip(self.states, states, strict=True)) | inputs._asdict()


@pytest.mark.parametrize("build", [{}, CURVE])
def test_derivatives_are_those_of_the_python_network(built, tmp_path, build):
    equations, random = Equations(built("model_exchange", **build), tmp_path), Random(7)
    system = System(make_tank(settings=build | {"bath.UA_ambient": 2}).design)
    for _ in range(200):
        knowns = equations.random_knowns(random)
        values, results = list(knowns.values()), equations(knowns)
        system.connect(tuple(values[-8:]))
        expected = rates(system, values[:10], values[10:11], smooth=True)
        actual = [results[f"der({name})"] for name in equations.states[:11]]
        assert actual == approx([*expected.layer_h, *expected.bath_h], rel=1e-9, abs=1e-9)


def test_derivatives_do_not_jump_where_a_layer_starts_or_ends_melting(built, tmp_path):
    equations, random = Equations(built("model_exchange"), tmp_path), Random(8)
    for _ in range(200):
        knowns, layer, kink = (
            equations.random_knowns(random),
            random.choice(equations.states[:10]),
            random.choice([0, 145e3]),
        )
        below, above = (equations(knowns | {layer: kink + side}) for side in (-1e-7, 1e-7))
        assert below == approx(above, rel=1e-5, abs=1e-3)


def test_declared_dependencies_are_exactly_the_true_ones(built, tmp_path):
    equations, random = Equations(built("model_exchange"), tmp_path), Random(9)
    found = {unknown.variable.name: set() for unknown in equations.unknowns}
    for _ in range(60):
        knowns = equations.random_knowns(random)
        before = equations(knowns)
        for known, value in knowns.items():
            after = equations(knowns | {known: value * 1.001 + 1e-3 * (known != "T_sec_set")})
            for name in found:
                if after[name] != approx(before[name], rel=1e-11, abs=1e-11):
                    found[name].add(known)
    assert found == {u.variable.name: {known.name for known in u.dependencies} for u in equations.unknowns}

"""The two engines side by side. The physics' own tests run on each through the fixture `engine`."""

import copy
import pickle
from math import inf, nan
from random import Random

import numpy as np
import pytest
import random_steps
from pytest import approx
from support import BOTH, CHARGE, DISCHARGE, SCALES

from tes_fmu import TankError, build_fmu, make_tank, simulate, sweep
from tes_fmu.kernel import blocks
from tes_fmu.model.variables import outputs_of
from tes_fmu.running.scenarios import shipped_scenarios

ENGINES = ("compiled", "python")


def test_the_kernel_is_the_default_for_the_default_method():
    assert [make_tank(settings={"method": m}).engine for m in ("accelerated", "paper")] == list(ENGINES)
    assert [make_tank(engine=engine).copy().engine for engine in ENGINES] == list(ENGINES)


@pytest.mark.parametrize("seed", range(40))
def test_one_step_agrees_from_the_same_state(seed):
    random = Random(seed)
    settings, size = random_steps.random_tank(random)
    compiled, python = (make_tank(settings=settings, engine=engine) for engine in ENGINES)
    for _ in range(6):
        dt, inputs = random_steps.spread(random, 0.1, 7200), random_steps.random_inputs(random, python.design, size)
        compiled.state = python.state
        for tank in (compiled, python):
            tank.step(dt, *inputs)
        for variable, ours, theirs in zip(outputs_of(python.design), compiled.output_values(), python.output_values()):
            scale = SCALES[variable.unit] * (max(size, 1) if variable.unit in ("W", "J") else 1)
            assert ours == approx(theirs, rel=1e-9, abs=1e-9 * scale), variable.name


@pytest.mark.parametrize("scenario", shipped_scenarios())
def test_scenarios_agree(scenario):
    compiled, python = (simulate(scenario, step=300, engine=engine) for engine in ENGINES)
    assert list(compiled) == list(python)
    for name, values in python.items():
        assert compiled[name] == approx(values, rel=1e-6, abs=1e-6), name


@pytest.mark.parametrize("seed", range(20))
def test_blocks_cut_a_schedule_as_python_does(seed, monkeypatch):
    random = Random(seed)
    monkeypatch.setattr(blocks, "VALUES_IN_A_BLOCK", random.choice([1, 300, 10_000]))
    time = np.cumsum([random.uniform(-50, 50), 7, *(random.choice([0, 0, 0.1, 30, 60, 95.5]) for _ in range(12))])
    schedule = {"time": time, "m_flow_ref": [random.choice([0, 0.01]) for _ in time]}
    step = random.choice([7.5, 30, 60, 1e4])
    compiled, python = (simulate(schedule, step=step, engine=engine) for engine in ENGINES)
    for name in ("time", "m_flow_ref", "p_ref"):
        assert compiled[name].tolist() == python[name].tolist()
    assert compiled["E_ref"] == approx(python["E_ref"], rel=1e-9)


def message_of(action):
    with pytest.raises(TankError) as caught:
        action()
    return str(caught.value)


@pytest.mark.parametrize(
    ("dt", "inputs"),
    [
        (-1, {}),
        (-nan, {}),
        (1e12, {"m_flow_sec": -1}),
        (0, {"p_ref": -inf}),
        (60, {"m_flow_ref": nan, "p_ref": "high"}),
        (60, {"T_sec_in": None}),
        (60, DISCHARGE | {"T_sec_in": -20}),
        (60, CHARGE | {"h_ref_in": 255}),
        (1e5, {"m_flow_ref": 0.05, "p_ref": 4e4}),
    ],
)
def test_errors_read_the_same(dt, inputs):
    assert len({message_of(lambda e=e: make_tank(engine=e).step(dt, **inputs)) for e in ENGINES}) == 1


def test_an_error_in_a_run_names_the_same_row_and_time():
    schedule = {"time": [0, 600, 900, 1e5], "m_flow_ref": [0.01, 0.01, 0.05, 0], "p_ref": [1.2e5, 1.2e5, 4e4, 4e4]}
    (message,) = {message_of(lambda e=e: simulate(schedule, engine=e)) for e in ENGINES}
    assert "row 3, at time = " in message


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda tank: pickle.loads(pickle.dumps(tank))])
def test_copies_and_pickles_go_on_to_the_bit(engine, duplicate):
    tank = make_tank(engine=engine)
    tank.step(1000, **CHARGE)
    twin, before = duplicate(tank), tank.outputs
    tank.step(700, **BOTH)
    assert (twin.engine, twin.outputs) == (engine, before)
    twin.step(700, **BOTH)
    assert (twin.state, twin.outputs) == (tank.state, tank.outputs)
    assert isinstance(twin.outputs["subintervals"], int)


@pytest.mark.parametrize("seed", range(10))
def test_what_the_kernel_keeps_between_steps_changes_no_bit(seed):
    random = Random(seed)
    settings, size = random_steps.random_tank(random)
    tank = make_tank(settings=settings, engine="compiled")
    for _ in range(10):
        inputs = random_steps.random_inputs(random, tank.design, size)
        for dt in (900, 900, 60, 60, 1e4):
            fresh = tank.copy()
            for stepped in (tank, fresh):
                stepped.step(dt, *inputs)
            assert (fresh.state, fresh.outputs) == (tank.state, tank.outputs)


def test_a_wrong_choice_of_engine_is_refused(built, tmp_path):
    for action, message in (
        (lambda: make_tank(engine="compild"), "Did you mean 'compiled'?"),
        (lambda: simulate("partial", method="paper", engine="compiled"), "paper runs in Python"),
        (lambda: simulate("partial", fmu=built("native"), engine="python"), "the engine that it was built with"),
        (lambda: sweep("partial", {"bath.mass": [1]}, engine="fast"), "Unknown engine"),
        (lambda: build_fmu(output=tmp_path / "a.fmu", native=True, engine="python"), "always compiled"),
    ):
        assert message in message_of(action)

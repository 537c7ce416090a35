from itertools import product
from random import Random

import numpy as np
import pytest
from fine_grid import FineTank
from support import BOTH, CHARGE, DISCHARGE, MATERIALS, REST, SHAPES, drives_for, log_uniform

from tes_fmu import make_tank, simulate
from tes_fmu.running.scenarios import PAPER_SCENARIOS
from tes_fmu.validation import accuracy
from tes_fmu.validation.accuracy import converged, largest_errors


def follow(tank, scenario, times):
    """The largest errors of a tank that steps to each of these times, and to each change of the inputs."""
    data, now, errors = converged(scenario), 0.0, []
    changes = data["time"][1:][np.diff(data["m_flow_ref"] - data["m_flow_sec"]) != 0]
    for time in sorted({*times, *changes}):
        row = int(now // 60)
        tank.step(time - now, m_flow_ref=data["m_flow_ref"][row], m_flow_sec=data["m_flow_sec"][row])
        now, out = time, charge_and_bath(tank)
        if time % 60 == 0:
            errors.append(
                [abs(out[k] - data[name][int(time // 60)]) for k, name in enumerate(("charge_ratio", "T_bath"))]
            )
    return np.max(errors, axis=0) * (100, 1)


def charge_and_bath(tank):
    if isinstance(tank, FineTank):
        return tank.charge_ratio, tank.T_bath
    return tank.outputs["charge_ratio"], tank.outputs["T_bath"]


def start_of(scenario):
    return make_tank(settings={"start.charge_ratio": float(scenario == "discharge")})


def test_paper_method_through_the_fmu_stays_near_the_reference(built):
    table = accuracy.paper_errors(built("python"))
    assert [len(row) for row in table.rows] == [4] * 4
    assert not table.failures, str(table)


@pytest.mark.parametrize(
    ("method", "step", "points"), [("reference", 60, (3.4, 4.4, 1.5)), ("paper", 300, (4.7, 6.5, 2.4))]
)
def test_printed_methods_err_as_they_did_in_a_separate_program(method, step, points):
    errors = [largest_errors(simulate(name, method=method, step=step), converged(name))[0] for name in PAPER_SCENARIOS]
    assert errors == pytest.approx(points, abs=0.05)


@pytest.mark.parametrize("scenario", PAPER_SCENARIOS)
@pytest.mark.parametrize("step", [1, 5, 20, 60, 120, 180, 300, 420, 600, 900, 1200, 1500, 1800])
def test_accelerated_matches_the_converged_data(engine, scenario, step):
    points, kelvin = largest_errors(simulate(scenario, step=step), converged(scenario))
    assert points <= 0.3
    assert kelvin <= 0.1


@pytest.mark.parametrize("scenario", PAPER_SCENARIOS)
@pytest.mark.parametrize("seed", range(5))
def test_accelerated_matches_it_with_irregular_steps(engine, scenario, seed):
    random, end, times = Random(seed), converged(scenario)["time"][-1], [0.0]
    while times[-1] < end:
        time = times[-1] + log_uniform(random, 0.1, 1800)
        times.append(min(end, random.choice([time, 60 * np.ceil(time / 60)])))
    points, kelvin = follow(start_of(scenario), scenario, times[1:])
    assert points <= 0.3
    assert kelvin <= 0.1


def test_the_fine_grid_solver_is_itself_converged():
    points, kelvin = follow(FineTank(make_tank().design), "partial", range(300, 10801, 300))
    assert points <= 0.06
    assert kelvin <= 0.01


def errors_against_fine_grid(settings, periods, length, steps):
    fine, truth = FineTank(make_tank(settings=settings).design), {}
    for number, inputs in enumerate(periods):
        for quarter in range(900, length + 1, 900):
            fine.step(900, **inputs)
            truth[number, quarter] = charge_and_bath(fine)
    errors = []
    for step, engine in product(steps, ("compiled", "python")):
        tank = make_tank(settings=settings, engine=engine)
        for number, inputs in enumerate(periods):
            for elapsed in range(step, length + 1, step):
                tank.step(step, **inputs)
                if (number, elapsed) in truth:
                    errors.append(np.abs(np.subtract(charge_and_bath(tank), truth[number, elapsed])))
    points, kelvin = np.max(errors, axis=0) * (100, 1)
    print(f"largest error: {points:.2f} points, {kelvin:.2f} K")
    return points, kelvin


def sampled(cases, quick):
    return [pytest.param(*case, marks=() if case in quick else pytest.mark.slow) for case in cases]


HARD_TANKS = {
    "default": {},
    "warm start": {"start.T": 293.15},
    "cold start": {"start.T": 228, "start.charge_ratio": 1},
    "ice-like": {"pcm.material": "water", "pcm.T_melt": 243.15},
    "small capsules": {"capsule.radius": 0.008, "capsule.count": 18000},
    "large capsules": {"capsule.radius": 0.05, "capsule.count": 75},
    "thin bath": {"bath.mass": 5},
    "stirred, with loss": {"bath.film_factor": 5, "bath.UA_ambient": 2},
}
HARD_SCHEDULES = {
    "past full and empty": [CHARGE] * 3 + [REST, DISCHARGE, REST, CHARGE, BOTH] + [CHARGE] * 6 + [DISCHARGE] * 8,
    "reversals": [CHARGE, CHARGE, BOTH, DISCHARGE, CHARGE, REST, DISCHARGE, CHARGE],
}


@pytest.mark.parametrize(
    ("tank", "schedule"),
    sampled(
        [(tank, schedule) for tank in HARD_TANKS for schedule in HARD_SCHEDULES],
        quick=[("thin bath", "reversals")],
    ),
)
def test_hard_tanks_and_schedules(tank, schedule):
    points, kelvin = errors_against_fine_grid(HARD_TANKS[tank], HARD_SCHEDULES[schedule], 3600, (60, 900, 3600))
    assert points <= 1
    assert kelvin <= 0.5


@pytest.mark.parametrize(
    ("material", "shape"),
    sampled(
        [(material, shape) for material in MATERIALS for shape in SHAPES],
        quick=[("ClimSel C-21", "slab")],
    ),
)
def test_every_material_in_every_shape(material, shape):
    settings = {"pcm.material": material, **SHAPES[shape]}
    charge, discharge = drives_for(make_tank(settings=settings).design)
    periods = [charge] * 8 + [REST] * 2 + [discharge] * 4 + [REST] * 2 + [charge] * 16 + [discharge] * 20
    assert errors_against_fine_grid(settings, periods, 900, [900])[0] <= 1


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("scenario", PAPER_SCENARIOS)
@pytest.mark.parametrize("step", [60, 900])
def test_a_narrow_melting_range_gives_the_sharp_result(engine, shape, scenario, step):
    sharp, narrow = (
        simulate(scenario, settings={"pcm.melting_range": w, **SHAPES[shape]}, step=step) for w in (0, 0.001)
    )
    assert largest_errors(narrow, sharp)[0] <= 0.1

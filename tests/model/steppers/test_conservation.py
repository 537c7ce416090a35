from random import Random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import MATERIALS, SHAPES, Ledger, drives_for, random_inputs

from tes_fmu import make_tank
from tes_fmu.model.variables import Inputs

pytestmark = pytest.mark.usefixtures("engine")


def partial_cycles(tank, cycles, random):
    charge, discharge = drives_for(tank.design)
    ledger = Ledger(tank)
    for _ in range(cycles):
        for inputs in (charge, random.choice([{}, charge | discharge]), discharge):
            scaled = {name: x * random.uniform(0.2, 1.5) if "flow" in name else x for name, x in inputs.items()}
            ledger.step(random.uniform(1, 3000), Inputs(**scaled))
    assert ledger.throughput > 1e5 * cycles
    return ledger


@pytest.mark.parametrize(("method", "cycles"), [("accelerated", 1000), ("reference", 25)])
def test_energy_balances_over_random_partial_cycles(method, cycles):
    partial_cycles(make_tank(settings={"method": method, "bath.UA_ambient": 1}), cycles, Random(3)).assert_balanced()


@pytest.mark.parametrize("material", MATERIALS)
@pytest.mark.parametrize("shape", SHAPES)
def test_energy_balances_with_every_material_and_shape(material, shape):
    partial_cycles(make_tank(settings={"pcm.material": material, **SHAPES[shape]}), 8, Random(4)).assert_balanced()


@pytest.mark.parametrize("seed", range(4))
def test_reference_stays_stable_on_stiff_tanks(seed):
    random = Random(seed)
    stiff = [{"bath.mass": 0.2}, {"capsule.layers": 30}, {"pcm.material": "water"}, {"pcm.material": "ClimSel C-21"}]
    ledger = Ledger(make_tank(settings={"method": "reference", **stiff[seed]}))
    for _ in range(6):
        ledger.step(200, random_inputs(random))
    ledger.assert_balanced()


def spread(low, high):
    return st.floats(0, 1).map(lambda x: low * (high / low) ** x)


TANKS = st.fixed_dictionaries(
    {
        "pcm.material": st.sampled_from(MATERIALS),
        "capsule.shape": st.sampled_from(list(SHAPES)),
        "capsule.layers": st.sampled_from([10, 1, 2, 25]),
        "capsule.radius": spread(1e-3, 0.1),
        "capsule.thickness": spread(2e-3, 0.1),
        "capsule.count": spread(1, 2e4).map(round),
        "bath.mass": spread(0.1, 1e5),
        "bath.film_factor": spread(0.1, 1e4),
        "bath.UA_ambient": st.just(0) | spread(0.01, 100),
        "start.charge_ratio": st.floats(0, 1),
    },
    optional={"start.T": st.floats(225, 310), "pcm.melting_range": spread(1e-4, 10)},
)
INPUTS = st.builds(
    Inputs,
    m_flow_ref=st.just(0.0) | spread(1e-12, 1) | spread(1e-3, 0.1),
    m_flow_sec=st.just(0.0) | spread(1e-12, 10) | spread(0.01, 1),
    p_ref=spread(9e4, 9e5),
    h_ref_in=st.floats(1.4e5, 4.2e5),
    T_sec_in=st.floats(226, 320),
    T_ambient=st.floats(230, 310),
    T_sec_set=st.just(0.0) | st.floats(226, 320),
    superheat_set=st.just(0.0) | spread(0.1, 20),
)
STEPS = st.lists(st.tuples(spread(1e-6, 6e5) | spread(60, 3600), INPUTS), min_size=1, max_size=8)


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(TANKS, STEPS)
def test_no_hang_nan_or_energy_gap(tank_settings, steps):
    tank = make_tank(settings=tank_settings)
    ledger = Ledger(tank)
    for dt, inputs in steps:
        ledger.step(dt, inputs)
        assert tank.outputs["subintervals"] < 3000
    # A run of microseconds moves less heat than the last digit of what the tank can hold.
    full = make_tank(settings=tank_settings | {"start.charge_ratio": 1, "start.T": 225}).outputs["E_stored"]
    ledger.assert_balanced(rounding=1e-14 * abs(full))

import csv
import math
from math import inf, nan, pi

import pytest
from pytest import approx
from support import BED, BOTH, CHARGE, COIL, DISCHARGE, TESTS, temperatures

import tes_fmu
from tes_fmu import TankError, make_tank, simulate
from tes_fmu.model.variables import METHODS

pytestmark = pytest.mark.usefixtures("engine")


def test_the_public_names():
    assert set(tes_fmu.__all__) >= {"Tank", "TankError", "build_fmu", "make_tank", "simulate", "sweep"}
    assert all(getattr(tes_fmu, name) for name in tes_fmu.__all__)


def test_the_default_tanks_results_stay_as_released():
    with (TESTS / "data" / "default_tank.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 9
    for row in rows:
        result = simulate(row.pop("scenario"), method=row.pop("method"), step=300)
        assert {name: result[name][-1] for name in row} == approx({k: float(v) for k, v in row.items()}, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_copy_and_a_saved_state_repeat_to_the_bit(method):
    tank = make_tank(settings={"method": method})
    tank.step(1000, **CHARGE)
    saved, twin, before = tank.state, tank.copy(), tank.outputs
    tank.step(700, **DISCHARGE)
    after = tank.outputs
    assert twin.outputs == before != after
    tank.state = saved
    assert tank.outputs == before
    for repeated in (tank, twin):
        repeated.step(700, **DISCHARGE)
        assert repeated.outputs == after


def test_a_state_of_other_layers_is_refused():
    with pytest.raises(TankError, match=r"capsule\.layers = 5"):
        make_tank().state = make_tank(settings={"capsule.layers": 5}).state


@pytest.mark.parametrize(
    ("frozen", "T", "enthalpies"),
    [
        (0, 253.15, [145000 + 19900] * 4),
        (0, 233.15, [145000] * 4),
        (1, 233.15, [-13900] * 4),
        (1, 253.15, [0] * 4),
        (0.375, 253.15, [145000, 145000, 72500, 0]),
    ],
)
def test_start_states(frozen, T, enthalpies):
    out = make_tank(settings={"start.charge_ratio": frozen, "start.T": T, "capsule.layers": 4}).outputs
    assert [out[f"layer[{k}].h"] for k in (1, 2, 3, 4)] == approx(enthalpies)
    assert (out["charge_ratio"], out["T_bath"]) == approx((frozen, T))


def test_a_full_tank_holds_its_latent_heat():
    assert make_tank().outputs["E_stored"] == approx(0, abs=1e-6)
    mass = 400 * 4 / 3 * pi * 0.0285**3 * 880
    assert make_tank(settings={"start.charge_ratio": 1}).outputs["E_stored"] == approx(mass * 145000)


@pytest.mark.parametrize(
    ("dt", "inputs", "message"),
    [
        (-1, {}, "step = -1 s is out of range; allowed: 0 to"),
        (nan, {}, "step = nan is not a finite number"),
        (1e12, {}, "step = 1e\\+12 s is out of range"),
        (60, {"m_flow_ref": -2e-6}, "m_flow_ref = -2e-06 kg/s is out of range; allowed: -1e-06"),
        (60, {"m_flow_sec": inf}, "m_flow_sec = inf is not a finite number"),
        (60, {"T_ambient": nan}, "T_ambient = nan"),
        (60, {"T_ambient": 20}, "T_ambient = 20 K.*20 degC is 293.15 K"),
        (60, DISCHARGE | {"T_sec_in": -20}, "T_sec_in = -20 K.*allowed: 223.148 to.*-20 degC is 253.15 K"),
        (60, CHARGE | {"p_ref": 1.265}, "p_ref = 1.265 Pa is out of range; allowed: 24.* Pa for R404A"),
        (60, CHARGE | {"h_ref_in": 255}, "h_ref_in = 255 J/kg is out of range"),
        (1e5, {"m_flow_ref": 0.05, "p_ref": 4e4}, r"T_bath = 22.* freezing point of INCOMP::MEG\[0.6\]"),
        (60, {"m_flow_ref": "0.01"}, "m_flow_ref = '0.01' is not a number"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_bad_input_is_named_and_leaves_the_state(method, dt, inputs, message):
    tank = make_tank(settings={"method": method, "bath.UA_ambient": 0.1})
    tank.step(100, **BOTH)
    twin = tank.copy()
    with pytest.raises(TankError, match=message):
        tank.step(dt, **inputs)
    assert tank.outputs == twin.outputs
    tank.step(100, **BOTH)
    twin.step(100, **BOTH)
    assert tank.state == twin.state


def test_a_secondary_fluid_that_would_freeze_is_an_error_only_while_it_flows():
    tank = make_tank(settings={"sec_coil.fluid": "Water", "pcm.material": "water", "start.T": 268})
    for flow, T_in, name in ((1e-3, 285, "T_sec_out"), (5, 274, "The mean of T_sec_in and T_bath")):
        with pytest.raises(TankError, match=f"{name} = 2.* would freeze"):
            tank.step(10, m_flow_sec=flow, T_sec_in=T_in)
    tank.step(10)
    assert tank.outputs["T_sec_out"] == approx(268, abs=0.1)


def test_noise_and_unconnected_inputs_count_as_rest():
    rest, unconnected = (make_tank(settings={"start.T": 250, "start.charge_ratio": 0.5}) for _ in range(2))
    rest.step(600)
    unconnected.step(600, m_flow_ref=-1e-6, m_flow_sec=-1e-9, p_ref=0, h_ref_in=0, T_sec_in=0, T_ambient=0)
    assert temperatures(unconnected.outputs) == approx(temperatures(rest.outputs), abs=1e-12)
    assert unconnected.outputs["T_sec_out"] == approx(rest.outputs["T_sec_out"])


@pytest.mark.parametrize("method", METHODS)
def test_a_step_of_zero_changes_nothing(method):
    tank = make_tank(settings={"method": method})
    tank.step(100, **CHARGE)
    before = tank.outputs
    tank.step(0, **DISCHARGE)
    assert tank.outputs == before


@pytest.mark.parametrize("method", ["paper", "reference"])
def test_a_step_that_needs_too_many_subintervals_is_refused_at_once(method):
    with pytest.raises(TankError, match="more than 2000000 subintervals"):
        make_tank(settings={"method": method}).step(1e9)


def test_paper_cuts_a_long_step_into_equal_parts():
    whole, parts = (make_tank(settings={"method": "paper"}) for _ in range(2))
    whole.step(1000, **CHARGE)
    for _ in range(4):
        parts.step(250, **CHARGE)
    assert whole.state[:2] == parts.state[:2]
    assert whole.state.E_ref == approx(parts.state.E_ref, rel=1e-15)  # summed in another order


@pytest.mark.parametrize("settings", [{"bath.mass": 2}, {"start.T": 293.15}, {"bath.film_factor": 50}])
def test_paper_stays_stable_on_other_tanks(settings):
    tank = make_tank(settings=settings | {"method": "paper"})
    for inputs, T_end, frozen in ((CHARGE, 232.07, 1), (DISCHARGE, 253.15, 0)):
        for _ in range(24):
            tank.step(3600, **inputs)
            assert 231.5 < tank.outputs["T_bath"] < 294
        assert (tank.outputs["T_bath"], tank.outputs["charge_ratio"]) == approx((T_end, frozen), abs=0.05)


def test_paper_says_that_it_needs_a_sharp_melting_point():
    with pytest.raises(TankError, match="method = paper needs a sharp melting point"):
        make_tank(settings={"method": "paper", "pcm.material": "Rubitherm SP-30"})


@pytest.mark.parametrize("inputs", [{}, CHARGE, DISCHARGE, BOTH])
@pytest.mark.parametrize("material", ["paper oil", "Rubitherm SP-30"])
def test_a_tank_at_equilibrium_takes_one_subinterval_a_step(inputs, material):
    tank = make_tank(settings={"start.charge_ratio": 0.45, "start.T": 240, "pcm.material": material})
    tank.step(3e6, **inputs)
    for step in (900, 604800):
        tank.step(step, **inputs)
        assert tank.outputs["subintervals"] == 1


@pytest.mark.parametrize("inputs", [DISCHARGE, DISCHARGE | {"T_sec_set": 250}])
@pytest.mark.parametrize("store", [{}, BED, COIL, {"method": "reference"}, {"pcm.supercooling": 2}])
def test_no_nan_leaves_a_step(engine, store, inputs):
    tank = make_tank(settings=store | {"start.charge_ratio": 0.5})
    sound, twin = tank.state, tank.copy()
    for bad in (math.nan, math.inf, -math.inf):
        faults = [{"bath_h": bad}, {"E_sec": bad}]
        for name in ("layer_h", "further_bath_h", "melted"):
            values = getattr(sound, name)
            faults += [{name: (*values[:k], bad, *values[k + 1 :])} for k in range(len(values))]
        for fault in faults:
            tank.state = sound._replace(**fault)
            with pytest.raises(TankError, match="no finite number, so it was not taken"):
                tank.step(600, **inputs)
            assert repr(tank.state) == repr(sound._replace(**fault))
    tank.state = sound
    for each in (tank, twin):
        each.step(600, **inputs)
    assert tank.state == twin.state


def test_one_output_is_that_of_all(engine):
    tank = make_tank()
    start = tank.state
    for change in (lambda: None, lambda: tank.step(900, m_flow_ref=0.009), lambda: setattr(tank, "state", start)):
        change()
        singly = {name: tank.output(name) for name in tank.output_names}
        assert repr(singly) == repr(tank.outputs)
    with pytest.raises(TankError, match="Did you mean 'T_bath'"):
        tank.output("T_bat")

import tomllib

import CoolProp.CoolProp as CP
import fmpy
import pytest
from pytest import approx

from tes_fmu import TankError, make_tank, simulate
from tes_fmu.config.designs import design_settings, make_design
from tes_fmu.config.tank_file import flatten, tank_text
from tes_fmu.model.fluids import Isobar

KEY = "ref_coil.reference_state"


@pytest.mark.parametrize("state", ["IIR", "ASHRAE", "NBP"])
@pytest.mark.parametrize("name", ["R404A", "R717"])
def test_enthalpies_are_coolprops_on_that_reference_state(name, state):
    isobar = Isobar(make_design({"ref_coil.fluid": name, KEY: state}).ref_fluid, 2e5)
    CP.set_reference_state(name, state)
    try:
        expected = [CP.PropsSI("H", "P", 2e5, "Q", quality, name) for quality in (0, 1)]
    finally:
        CP.set_reference_state(name, "DEF")
    assert [isobar.h_bubble, isobar.h_dew] == approx(expected, abs=2)


def test_a_mixture_is_fixed_at_its_bubble_point_and_keeps_its_glide():
    plain, shifted = (make_design({"ref_coil.fluid": "R455A", KEY: state}).ref_fluid for state in ("CoolProp", "nbp"))
    assert Isobar(shifted, 101325).h_bubble == approx(0, abs=2)
    assert Isobar(shifted, 101325).T == Isobar(plain, 101325).T


def test_ammonia_with_iir_enthalpies(engine):
    def charged(state):
        tank = make_tank(settings={"ref_coil.fluid": "R717", KEY: state})
        tank.step(3600, m_flow_ref=0.0006, p_ref=71633, h_ref_in=317500)
        return tank.outputs["E_ref"] / 3.6e6

    assert (charged("CoolProp"), charged("IIR")) == approx((0.751, 0.664), abs=0.001)


def test_the_start_value_remains_the_same_inlet_and_the_offset_adds(engine):
    plain, shifted, both = (
        make_tank(settings=settings) for settings in ({}, {KEY: "ASHRAE"}, {KEY: "ASHRAE", "ref_coil.h_offset": 5e4})
    )
    shift = -CP.PropsSI("H", "T", 233.15, "Q", 0, "R404A")
    assert shifted.outputs["T_ref_in"] == approx(plain.outputs["T_ref_in"])
    plain.step(600, 0.01)
    shifted.step(600, 0.01)
    both.step(600, 0.01, h_ref_in=255e3 + shift + 5e4)
    for tank, difference in ((shifted, shift), (both, shift + 5e4)):
        assert tank.outputs == approx(plain.outputs | {"h_ref_out": plain.outputs["h_ref_out"] + difference})
    assert simulate("charge", settings={KEY: "ASHRAE"})["charge_ratio"][-1] == approx(0.900, abs=0.001)


def test_it_goes_through_a_tank_file_and_leaves_the_default_as_it_was():
    design = make_design({KEY: "ashrae"})
    assert make_design(flatten(tomllib.loads(tank_text(design_settings(design))))) == design != make_design({})
    assert make_design({KEY: "coolprop"}) == make_design({})
    assert KEY not in make_design({}).choices()


@pytest.mark.parametrize("kind", ["python", pytest.param("native", marks=pytest.mark.slow)])
def test_an_fmu_has_the_reference_state_of_its_build(built, kind):
    fmu = built(kind, **{KEY: "ASHRAE"})
    starts = {variable.name: variable.start for variable in fmpy.read_model_description(fmu).modelVariables}
    assert float(starts["h_ref_in"]) == approx(255e3 - 147130, abs=1)
    assert simulate("charge", fmu=fmu, step=900)["charge_ratio"][-1] == approx(0.900, abs=0.005)
    for other, state in ((fmu, "CoolProp"), (fmu, "IIR"), (built(kind), "ASHRAE")):
        with pytest.raises(TankError, match=f"{KEY} = {state} needs another FMU"):
            simulate("charge", fmu=other, settings={KEY: state})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ref_coil.fluid": "R744", KEY: "NBP"}, "R744, which has no saturated liquid at atm.*CoolProp, IIR, ASHRAE;"),
        ({KEY: "DEF"}, "Choose from: CoolProp, IIR, ASHRAE, NBP"),
        ({KEY: 1}, "name in quotes"),
    ],
)
def test_a_reference_state_that_does_not_exist_is_refused(settings, message):
    with pytest.raises(TankError, match=message):
        make_design(settings)

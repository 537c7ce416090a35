"""The refrigerant's inlet in a plant engineer's terms, and the doubts about an inlet or a start."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from tes_fmu import TankError, build_fmu, describe, simulate, sweep

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HEAT_STORE = {
    "pcm": {"T_melt": "58 degC", "latent_heat": "200 kJ/kg", "melting_range": "4 K", "cp_solid": 2000}
    | {"cp_liquid": 2200, "k_solid": 0.2, "k_liquid": 0.2, "rho_solid": 880, "rho_liquid": 770},
    "bath.fluid": "Water",
    "sec_coil.fluid": "Water",
    "start.T": "40 degC",
}


def held(hours, **columns):
    return {"time [h]": [0, hours]} | {name: [value] * 2 for name, value in columns.items()}


@pytest.mark.parametrize("fluid", ["R404A", "R290"])
def test_t_evap_quality_and_t_liquid_are_coolprops_states(fluid):
    settings, p = {"ref_coil.fluid": fluid}, PropsSI("P", "T", 238.15, "Q", 1, fluid)
    result = simulate(held(0.1, m_flow_ref=0.009, T_evap=238.15, quality=0.3), settings=settings)
    assert result["p_ref"][0] == approx(p, rel=1e-4)
    assert result["h_ref_in"][0] == approx(PropsSI("H", "P", p, "Q", 0.3, fluid), abs=100)
    result = simulate(held(0.1, m_flow_ref=0.009, T_evap=238.15, T_liquid=303.15), settings=settings)
    subcooled = PropsSI("H", "T", 303.15, "P", PropsSI("P", "T", 308.15, "Q", 0, fluid), fluid)
    assert result["h_ref_in"][0] == approx(subcooled, abs=300)


@pytest.mark.parametrize("inlet", [{"quality": 0.3}, {"T_liquid": 293.15}])
@pytest.mark.parametrize("settings", [{"ref_coil.reference_state": "ASHRAE"}, {"ref_coil.h_offset": 5e4}])
def test_they_mean_the_same_on_any_reference_state(inlet, settings):
    schedule = held(1, m_flow_ref=0.009, T_evap=238.15, **inlet)
    assert simulate(schedule, settings=settings)["E_ref"] == approx(simulate(schedule)["E_ref"], rel=1e-6)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"T_evap": -35}, "row 1: T_evap = -35 K is out of range.*in kelvin"),
        ({"T_evap": 238, "quality": 30}, "quality = 30 is out of range.*It is a share"),
        ({"T_evap": 238, "T_liquid": 390}, "T_liquid = 390 K is out of range.*for R404A"),
        ({"quality": 0.3, "T_liquid": 300}, "h_ref_in is there twice"),
    ],
)
def test_a_bad_inlet_is_refused(columns, message):
    with pytest.raises(TankError, match=message):
        simulate(held(1, m_flow_ref=0.009, **columns), columns={name: name for name in columns})


def test_without_a_flow_any_inlet_passes():
    schedule = {"time": [0, 60, 120], "m_flow_ref": [0, 0.009, 0], "T_evap": [0, 238, 0], "T_liquid": [0, 300, 0]}
    assert simulate(schedule)["E_ref"][-1] > 0


def test_another_refrigerant_at_the_start_values_names_its_evaporating_temperature():
    T_evap = PropsSI("T", "P", 126500, "Q", 1, "R290") - 273.15
    with pytest.warns(UserWarning, match=f"R290 has an evaporating temperature of {T_evap:.1f} degC.*Add quality"):
        simulate(held(0.1, m_flow_ref=0.2), "ice-store")


def test_a_subcooled_inlet_names_the_reference_state_that_fits():
    schedule = held(0.1, **{"m_flow_ref": 0.009, "p_ref [psig]": 3.7, "h_ref_in [Btu/lb]": 50})
    with pytest.warns(UserWarning, match="subcooled.*ref_coil.reference_state = ASHRAE"):
        simulate(schedule)
    assert simulate(schedule, settings={"ref_coil.reference_state": "ASHRAE"})["two_phase_fraction"][0] > 0


def test_a_cold_start_with_a_molten_pcm_draws_a_warning():
    schedule = held(6, m_flow_sec=0.1, T_sec_in=343.15)
    with pytest.warns(UserWarning, match="start.charge_ratio = 1"):
        assert simulate(schedule, settings=HEAT_STORE, step=3600)["E_sec"][-1] / 3.6e6 == approx(-2.15, abs=0.01)
    for frozen, kwh in ((1, -4.14), (0, -2.15)):
        result = simulate(schedule, settings=HEAT_STORE | {"start.charge_ratio": frozen}, step=3600)
        assert result["E_sec"][-1] / 3.6e6 == approx(kwh, abs=0.01)


def test_a_sweep_a_description_and_a_build_warn_of_it_once(tmp_path):
    with pytest.warns(UserWarning, match="start.charge_ratio = 1") as caught, ThreadPoolExecutor(1) as pool:
        sweep(held(0.1, m_flow_sec=0.1, T_sec_in=343), {"bath.mass": [50, 60]}, settings=HEAT_STORE, executor=pool)
    assert len(caught) == 1
    with pytest.warns(UserWarning, match="start.charge_ratio = 1"):
        describe(settings=HEAT_STORE)
    with pytest.warns(UserWarning, match="start.charge_ratio = 1") as caught:
        build_fmu(output=tmp_path / "cold.fmu", settings={"start.T": "-35 degC"})
    assert len(caught) == 1

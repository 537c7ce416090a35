from functools import cache
from math import exp, log, pi

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq
from support import BOTH

from tes_fmu import make_tank
from tes_fmu.export.fmu.build_check import pressure_for
from tes_fmu.model.fluids import Isobar
from tes_fmu.model.system import System
from tes_fmu.model.variables import Inputs

pytestmark = pytest.mark.usefixtures("engine")

BATH, BRINE = "INCOMP::MEG[0.6]", "INCOMP::MPG[0.6]"
WALL = log(10 / 9) / (2 * pi * 50)


def instantly(T_bath, settings=None, **inputs):
    tank = make_tank(settings={"start.T": T_bath, **(settings or {})})
    tank.connect(Inputs(**inputs))
    return tank.outputs


@cache
def liquid(name, T, keys):
    return [PropsSI(key, "T", T, "P", 101325, name) for key in keys]


def heat_per_metre(T_bath, difference, inner_resistance):
    """By ht and CoolProp alone, for the default pipes."""
    cp, k, mu, rho = liquid(BATH, T_bath, "CLVD")
    expansion = (liquid(BATH, T_bath - 0.1, "D")[0] - liquid(BATH, T_bath + 0.1, "D")[0]) / 0.2 / rho

    def heat(drop):
        grashof = 9.80665 * expansion * drop * 0.02**3 * (rho / mu) ** 2
        return pi * k * ht.Nu_horizontal_cylinder_Churchill_Chu(cp * mu / k, grashof) * drop

    return heat(brentq(lambda d: d + heat(d) * (WALL + inner_resistance(heat(d))) - difference, 1e-9, difference))


def laminar_film(flow, cp, k, mu):
    return ht.laminar_entry_thermal_Hausen(4 * flow / 50 / (pi * 0.018 * mu), cp * mu / k, 2, 0.018) * k / 0.018


@pytest.mark.parametrize(
    ("T_bath", "name", "watts"),
    [
        *((T, "Q_flow_ref", Q) for T, Q in ((243.15, 866), (238.15, 833), (235.15, 622), (233.15, 112))),
        (248.15, "Q_flow_sec", -752),
        (243.15, "Q_flow_sec", -1513),
    ],
)
def test_heat_flows_of_the_program_that_made_the_converged_data(T_bath, name, watts):
    assert instantly(T_bath, **BOTH)[name] == approx(watts, abs=1)


def test_wall_and_film_of_that_program():
    system = System(make_tank().design)
    assert system.capsule.surface_conductance(system.bath.properties(238.15)[1], 0, 5) == approx(0.770, abs=0.001)


def test_secondary_coil_against_ht_and_coolprop():
    cp, k, mu = liquid(BRINE, 250, "CLV")
    film = laminar_film(0.2, cp, k, mu)
    conductance = 100 * heat_per_metre(240, 20, lambda _: 1 / (film * pi * 0.018)) / 20
    out = instantly(240, m_flow_sec=0.2, T_sec_in=260)
    assert out["Q_flow_sec"] == approx(-0.2 * cp * 20 * (1 - exp(-conductance / (0.2 * cp))), rel=1e-3)
    assert 0.2 * (liquid(BRINE, out["T_sec_out"], "H")[0] - liquid(BRINE, 260, "H")[0]) == approx(
        out["Q_flow_sec"], rel=1e-4
    )


@pytest.mark.parametrize("name", ["R404A", "R134a", "R290", "R744", "R717"])
def test_flooded_evaporator_against_ht_and_coolprop(name):
    p, flow = PropsSI("P", "T", 231, "Q", 1, name), 0.2
    h = PropsSI("H", "P", p, "Q", 0.3, name)
    liquid_only = laminar_film(flow, *(PropsSI(key, "P", p, "Q", 0, name) for key in "CLV"))

    def boiling(heat):
        nucleate = ht.Cooper(p, PropsSI("pcrit", name), 1000 * PropsSI("M", name), q=heat / (pi * 0.018))
        return 1 / (pi * 0.018 * (liquid_only**2 + nucleate**2) ** 0.5)

    out = instantly(240, {"ref_coil.fluid": name}, m_flow_ref=flow, p_ref=p, h_ref_in=h)
    assert out["Q_flow_ref"] == approx(
        100 * heat_per_metre(240, 240 - PropsSI("T", "P", p, "H", h, name), boiling), rel=2e-3
    )
    assert (out["two_phase_fraction"], out["superheat"]) == (1, 0)


def test_outlet_temperature_and_superheat_are_coolprops():
    out = instantly(250, m_flow_ref=0.00918)
    assert out["T_ref_in"] == approx(273.15 - 41.08, abs=0.01)  # the paper's
    assert out["T_ref_out"] == approx(PropsSI("T", "P", 126500, "H", out["h_ref_out"], "R404A"), abs=0.02)
    assert out["superheat"] == approx(out["T_ref_out"] - PropsSI("T", "P", 126500, "Q", 1, "R404A"), abs=0.02)


@pytest.mark.parametrize("name", ["R404A", "R407C", "R455A", pytest.param("R454B", marks=pytest.mark.slow), "R717"])
@pytest.mark.parametrize("flow", [1e-6, 1e-3, 0.1])
def test_refrigerant_outlet_is_continuous_and_never_passes_the_bath(name, flow):
    design = make_tank(settings={"ref_coil.fluid": name}).design
    system, p = System(design), pressure_for(design, 236)
    isobar = Isobar(design.ref_fluid, p)

    def heat(T_bath, h):
        system.connect(Inputs(flow, 0, p, h))
        gain = system.exchange(T_bath).ref_gain
        low, high = sorted([system.ref.T_in, T_bath])
        assert low - 1e-9 <= system.ref.outlet_temperature(gain) <= high + 1e-9
        return flow * gain

    inlets = [isobar.h_bubble, isobar.h_dew, *np.linspace(isobar.h_bubble - 2e4, isobar.h_dew + 3e4, 9).tolist()]
    for h in inlets:
        heat(240, h)
        for T_bath in (226, isobar.T_bubble, system.ref.T_in, isobar.T_dew, 255):
            for dT, dh in ((1e-8, 0), (0, 1e-4)):
                assert heat(T_bath - dT, h - dh) == approx(heat(T_bath + dT, h + dh), abs=1e-4)


def test_a_host_with_another_reference_state_gets_the_same_heat():
    plain = instantly(240, m_flow_ref=0.01)
    shifted = instantly(240, {"ref_coil.h_offset": -145e3}, m_flow_ref=0.01, h_ref_in=110e3)
    assert shifted == approx(plain | {"h_ref_out": plain["h_ref_out"] - 145e3})


def test_pressure_drop_from_rest_through_the_transition():
    mu, rho = liquid(BRINE, 295, "VD")

    def drop(flow):
        return instantly(290, m_flow_sec=flow, T_sec_in=300)["dp_sec"]

    assert drop(0) == 0
    for flow in (1e-12, 0.074):
        assert drop(flow) == approx(128 * mu * 2 * flow / 50 / (rho * pi * 0.018**4), rel=1e-3, abs=0)  # Poiseuille
    for flow in (10, 15, 20, 30, 300):
        speed = flow / 50 / (rho * pi * 0.009**2)
        friction = fluids.Churchill_1977(rho * speed * 0.018 / mu, 0)
        assert drop(flow) == approx(friction * 2 / 0.018 * rho * speed**2 / 2, rel=1e-3)

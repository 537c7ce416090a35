"""A bath of water, near its density maximum and around ice."""

from math import log, pi

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq
from support import TESTS

from tes_fmu import TankError, make_tank, simulate
from tes_fmu.model.variables import Inputs

FAULTS = TESTS / "data" / "faults"


def test_the_bath_does_not_stick_at_four_degrees(engine):
    steps = (5, 60, 3600) if engine == "compiled" else (900, 3600)
    results = [simulate(FAULTS / "water_4C.csv", FAULTS / "water_4C.toml", step=step) for step in steps]
    assert np.ptp([result["charge_ratio"][-1] for result in results]) <= 0.01
    assert np.mean(abs(results[0]["T_bath"] - 277.13) < 0.02) < 0.1


@pytest.mark.parametrize(
    ("T_bath", "T_in"), [(277.13, 274), (277.13, 285), (279, 274), (280.5, 273.2), (274, 282), (300, 280), (330, 340)]
)
def test_a_coils_heat_follows_the_densities_between_bath_and_surface(engine, T_bath, T_in):
    """By ht and CoolProp alone. So much flows that the pipe's inside resists next to nothing."""
    cp, k, mu, rho = (PropsSI(key, "T", T_bath, "P", 101325, "Water") for key in "CLVD")
    wall, difference = log(10 / 9) / (2 * pi * 1.0), T_bath - T_in

    def heat(drop):
        densities = PropsSI("D", "T", np.linspace(T_bath, T_bath - drop, 15), "P", 101325, "Water")
        grashof = 9.80665 * abs(densities - rho).max() * rho * 0.02**3 / mu**2
        return pi * k * ht.Nu_horizontal_cylinder_Churchill_Chu(cp * mu / k, grashof) * drop

    per_metre = heat(
        difference * brentq(lambda x: x + heat(x * difference) * wall / difference - 1, 1e-3, 1, xtol=1e-4)
    )
    settings = {"pcm.material": "water", "bath.fluid": "Water", "start.T": T_bath, "sec_coil.wall_conductivity": 1}
    tank = make_tank(settings=settings)
    tank.connect(Inputs(m_flow_sec=1e4, T_sec_in=T_in))
    assert tank.outputs["Q_flow_sec"] == approx(100 * per_metre, rel=0.02)


def test_water_can_stand_around_ice_until_it_really_freezes(engine):
    tank = make_tank(FAULTS / "water_bath_ice.toml")
    tank.step(7 * 86400)
    assert tank.outputs["T_bath"] == approx(273.15, abs=0.005)
    assert 0.9 < tank.outputs["charge_ratio"] < 0.95
    before = tank.state
    with pytest.raises(TankError, match="has reached the freezing point of Water"):
        tank.step(3600, m_flow_ref=0.00918)
    assert tank.state == before


def test_the_engines_agree_in_water():
    compiled, python = (
        simulate(FAULTS / "water_4C.csv", FAULTS / "water_4C.toml", step=1800, engine=e) for e in ("compiled", "python")
    )
    for name in ("T_bath", "charge_ratio", "Q_flow_ref"):
        assert compiled[name] == approx(python[name], rel=1e-6)

from random import Random

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from pytest import approx
from support import log_uniform

from tes_fmu import build_fmu, make_tank
from tes_fmu.config.coolprop import estimates
from tes_fmu.config.coolprop.names import BLENDS, BRINES
from tes_fmu.config.table_cache import refrigerant_table
from tes_fmu.export.fmu.build_check import pressure_for
from tes_fmu.model.fluids import Isobar, interpolate

NEW = [name if name in ("R455A", "R32") else pytest.param(name, marks=pytest.mark.slow) for name in (*BLENDS, "R32")]


@pytest.mark.parametrize("name", NEW)
def test_tables_agree_with_coolprop(name):
    fluid, random = refrigerant_table("ref_coil.fluid", name), Random(1)
    state = CP.AbstractState("HEOS", f"{name}.mix" if name in BLENDS else name)
    assert fluid.saturation[0][0] < 213.15 < 323.15 < fluid.saturation[-1][0]
    for _ in range(150):
        p = log_uniform(random, fluid.p_min, fluid.p_max)
        isobar, ends = Isobar(fluid, p), []
        assert min(np.diff(isobar.T)) >= 0 < min(np.diff(isobar.h))
        state.unspecify_phase()
        for quality in (0, 1, random.random(), random.random() ** 4):
            state.update(CP.PQ_INPUTS, p, quality)
            assert interpolate(state.hmass(), isobar.h, isobar.T) == approx(state.T(), abs=0.02)
            ends.append((state.T(), state.hmass()))
        assert isobar.h_dew - isobar.h_bubble == approx(ends[1][1] - ends[0][1], rel=0.005)
        sides = ((CP.iphase_liquid, isobar.liquid, fluid.T_min), (CP.iphase_gas, isobar.vapour, fluid.T_max))
        for (phase, saturated, edge), (T_saturated, _) in zip(sides, ends):
            state.specify_phase(phase)
            state.update(CP.PT_INPUTS, p, T_saturated)
            assert saturated[0] == approx(state.cpmass(), rel=0.005)
            state.update(CP.PT_INPUTS, p, random.uniform(T_saturated, edge))
            assert interpolate(state.hmass(), isobar.h, isobar.T) == approx(state.T(), abs=0.02)


@pytest.mark.parametrize("name", NEW)
def test_each_new_refrigerant_charges_a_tank(name, engine):
    tank = make_tank(settings={"ref_coil.fluid": name})
    p = pressure_for(tank.design, 225)
    isobar = Isobar(tank.design.ref_fluid, p)
    tank.step(5 * 3600, m_flow_ref=0.01, p_ref=p, h_ref_in=0.7 * isobar.h_bubble + 0.3 * isobar.h_dew)
    assert tank.outputs["charge_ratio"] > 0.99
    assert tank.outputs["E_ref"] == approx(tank.outputs["E_stored"], rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize("name", [*BLENDS, "R32"])
def test_each_new_refrigerant_builds_an_fmu_that_matches_the_model(name, native, tmp_path):
    report = build_fmu(output=tmp_path / "a.fmu", settings={"ref_coil.fluid": name}, native=native)
    assert "Ran partial" in report and "ends early" not in report


@pytest.mark.slow
@pytest.mark.parametrize("brine", [*(f"{name} 20 %" for name in BRINES), "propylene glycol 40 % by volume"])
def test_each_brine_builds_an_fmu_that_matches_the_model(brine, tmp_path):
    settings = {"pcm.material": "water", "bath.fluid": brine, "sec_coil.fluid": brine}
    report = build_fmu(output=tmp_path / "a.fmu", settings=settings)
    assert "Ran partial" in report and "ends early" not in report


def worst_error(estimate, name, quality, quantity, temperatures):
    """In per cent."""
    known = CP.PropsSI(quantity, "T", list(temperatures), "Q", quality, name)
    return max(100 * abs(estimate(T) / value - 1) for T, value in zip(temperatures, known) if np.isfinite(value))


@pytest.mark.parametrize(
    ("name", "percent"),
    [("R407C", [1, 3, 2, 6]), ("R410A", [4, 2, 5, 6]), ("R404A", [15, 5, 6, 9]), ("R507A", [21, 3, 5, 9])],
)
def test_the_mixing_rule_is_as_good_as_the_docs_say_on_blends_that_coolprop_knows(name, percent):
    errors = [
        worst_error(estimates.mixed(name, quality, quantity), name, quality, quantity, np.arange(223.15, 284, 5))
        for quality in (0, 1)
        for quantity in ("viscosity", "conductivity")
    ]
    assert errors == approx(percent, abs=0.6)


@pytest.mark.parametrize("name", ["R134a", "R125", "R1234yf", "R152a", "R290"])
def test_continuing_a_vapours_conductivity_works_on_fluids_that_coolprop_knows(name):
    estimate = estimates.continued(estimates.saturated(name, 1, "conductivity"), 234.0)
    assert worst_error(estimate, name, 1, "conductivity", [213.15, 223.15]) < 4
    assert worst_error(estimate, name, 1, "conductivity", [193.15, 203.15]) < 18

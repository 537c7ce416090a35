"""Hysteresis and supercooling."""

import tomllib
import warnings
from random import Random

import numpy as np
import pytest
from fine_memory import RememberingFineTank
from pytest import approx
from support import BED, CHARGE, COIL, DISCHARGE, REST, SHAPES, TESTS, Ledger, drives_for, in_host

from tes_fmu import TankError, build_fmu, make_tank, simulate
from tes_fmu.config.designs import design_settings
from tes_fmu.config.tank_file import tank_text
from tes_fmu.model.variables import Inputs

SHARP = {"pcm.freezing_curve": [["-33 degC", 0], ["-33 degC", 1]]}
SALT = {"pcm.material": "Rubitherm SP-30", "pcm.hysteresis": 1}
CASES = {
    "salt, supercooled": SALT | {"pcm.supercooling": 2},
    "sharp, with a gap": SHARP,
    "supercooled alone": {"pcm.supercooling": 5},
    "half the gap, in slabs": {"pcm.material": "Axiotherm ATS -34", "pcm.hysteresis": 0.5, **SHAPES["slab"]},
    "unequal cp, in cylinders": {"pcm.material": "PLUSS savE HS26N", "pcm.hysteresis": 1, **SHAPES["cylinder"]},
    "wide": {"pcm.material": "ClimSel C10", "pcm.hysteresis": 1, "pcm.supercooling": 1},
}


@pytest.mark.parametrize("case", [pytest.param(c, marks=[pytest.mark.slow] * (k > 0)) for k, c in enumerate(CASES)])
def test_partial_cycles_against_the_fine_grid(case):
    tanks = [make_tank(settings=CASES[case], engine=engine) for engine in ("compiled", "python")]
    fine, (charge, discharge) = (
        RememberingFineTank(tanks[0].design, cells=160, largest_step=4),
        drives_for(tanks[0].design),
    )
    errors, reached = [], []
    for inputs in [charge] * 6 + [REST, discharge, discharge, REST] + [charge] * 3 + [discharge] * 3 + [charge] * 2:
        fine.step(900, **inputs)
        reached.append(fine.charge_ratio)
        for tank in tanks:
            tank.step(900, **inputs)
            errors.append(
                [abs(tank.outputs["charge_ratio"] - fine.charge_ratio), abs(tank.outputs["T_bath"] - fine.T_bath)]
            )
    points, kelvin = np.max(errors, axis=0) * (100, 1)
    print(f"largest error: {points:.2f} points, {kelvin:.2f} K")
    assert max(reached) > 0.2
    assert points <= 1
    assert kelvin <= 0.5


def held_at(tank, celsius):
    tank.step(3e6, T_ambient=273.15 + celsius)
    return tank.outputs


@pytest.mark.parametrize("store", [{}, BED, COIL], ids=["bath", "bed", "coil"])
def test_it_freezes_along_one_curve_melts_along_the_other_and_keeps_its_share_between(engine, store):
    tank = make_tank(settings=store | SALT | {"bath.UA_ambient": 100, "start.T": 253.15})
    start = tank.outputs
    # The library's points: half frozen at -31.1 degC, and three quarters melted at -28.5 degC.
    for celsius, frozen in ((-31.1, 0.5), (-29.5, 0.5), (-30.8, 0.5), (-28.5, 0.25), (-30, 0.25), (-31.8, 0.75)):
        out = held_at(tank, celsius)
        assert (out["charge_ratio"], out["layer[1].T"]) == approx((frozen, 273.15 + celsius), abs=2e-3)
    end = held_at(tank, -20)
    assert (end["E_stored"] - start["E_stored"], end["E_ambient"]) == approx((0, 0), abs=10)  # of 10 MJ


def test_a_share_of_the_gap_applies(engine):
    for celsius, frozen in ((-30.9, 0), (-31.1, 1)):
        tank = make_tank(settings=SHARP | {"pcm.hysteresis": 1 / 3, "bath.UA_ambient": 1000})
        assert held_at(tank, celsius)["charge_ratio"] == frozen


@pytest.mark.parametrize("store", [{}, BED, COIL], ids=["bath", "bed", "coil"])
def test_a_liquid_supercools_each_time_that_it_has_wholly_melted(engine, store):
    tank = make_tank(settings=store | {"pcm.supercooling": 4, "bath.UA_ambient": 100})
    frozen = [held_at(tank, celsius)["charge_ratio"] for celsius in (-33.8, -34.2, -31, -25, -33.8)]
    assert frozen == [0, 1, 1, 0, 0]
    seeded = make_tank(settings=store | {"pcm.supercooling": 4, "bath.UA_ambient": 100, "start.charge_ratio": 0.01})
    assert held_at(seeded, -31)["charge_ratio"] == 1


def test_a_supercooled_capsule_warms_at_constant_enthalpy(engine):
    tank = make_tank(settings={"pcm.supercooling": 4})
    tank.step(1)
    before = tank.state._replace(layer_h=(145e3 - 3.9 * 1990,) * 10)
    tank.state = before
    assert (tank.outputs["charge_ratio"], tank.outputs["layer[1].T"]) == approx((0, 243.15 - 3.9))
    tank.state = before._replace(layer_h=(145e3 - 4.1 * 1990, *before.layer_h[1:]))
    assert tank.outputs["charge_ratio"] == approx(3.92 * 1990 / 145e3)
    assert [tank.outputs[f"layer[{k}].T"] for k in (1, 10)] == approx([243.15] * 2)


def test_a_vanishing_gap_gives_the_plain_result(engine):
    plain, narrow = (simulate("partial", settings=SALT | {"pcm.hysteresis": h}, step=900) for h in (0, 1e-9))
    assert narrow["charge_ratio"] == approx(plain["charge_ratio"], abs=2e-3)


def test_energy_balances_over_a_thousand_partial_cycles(engine):
    random, ledger = Random(3), Ledger(make_tank(settings=CASES["salt, supercooled"] | {"bath.UA_ambient": 1}))
    for _ in range(1000 if engine == "compiled" else 30):
        for inputs in (CHARGE, random.choice([REST, CHARGE | DISCHARGE]), DISCHARGE):
            ledger.step(random.uniform(1, 4000), Inputs(**inputs))
    ledger.assert_balanced()


def test_rollback_and_restart_repeat_to_the_bit(built, kind):
    fmu = built(kind, **SALT)
    there = [["start", {"pcm.supercooling": 2.0}], ["step", 5400, CHARGE], ["step", 200, DISCHARGE]]
    onward = [["step", 100, {}], ["step", 900, CHARGE]]
    (*_, before, state, first, second), _ = in_host("script", fmu, [*there, ["serialize"], *onward])
    rolled, resumed = in_host(
        "scripts",
        fmu,
        [
            [*there, ["save"], ["step", 9000, DISCHARGE], ["restore"], *onward],
            [["deserialize", state, 5600], ["outputs"], *onward],
        ],
    )[0]
    assert resumed[-3:] == [before, first, second]
    assert rolled[-2:] == [first, second]
    assert 0.1 < before["charge_ratio"] < 0.5


def test_a_released_state_opens_in_an_fmu_that_has_gained_a_freezing_curve(built, kind):
    state = "".join((TESTS / "data" / "state_format_1.hex").read_text().split())
    fmu = built(kind, **{"pcm.freezing_curve": ((240.15, 0), (240.15, 1)), "pcm.hysteresis": 0})
    actions = [["deserialize", state, 6100], ["step", 900, CHARGE]]
    assert in_host("script", fmu, actions)[0] == in_host("script", built(kind), actions)[0]


def test_a_data_sheets_gap_is_left_out_with_a_warning_until_it_is_set(engine):
    schedule, salt = TESTS / "data" / "faults" / "ats34.csv", {"pcm.material": "Axiotherm ATS -34"}
    with pytest.warns(UserWarning, match=r"freezes 4\.5 K below.*pcm\.hysteresis"):
        assert simulate(schedule, settings=salt, step=900)["charge_ratio"][-1] == approx(1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert simulate(schedule, settings=salt | {"pcm.hysteresis": 1}, step=900)["charge_ratio"][-1] == approx(
            0.6, abs=0.02
        )
        for quiet in (salt | {"pcm.hysteresis": 0}, {"pcm.material": "Rubitherm RT5HC"}):
            make_tank(settings=quiet)
    with pytest.warns(UserWarning, match="has no effect"):
        make_tank(settings={"pcm.hysteresis": 0.5})


@pytest.mark.parametrize("settings", [SHARP, SALT, SALT | {"pcm.T_melt": 250, "pcm.melting_range": 1}])
def test_a_tank_file_keeps_the_freezing_curve(settings):
    design = make_tank(settings=settings).design
    assert design.parameters["pcm.hysteresis"] == 1
    assert make_tank(settings=tomllib.loads(tank_text(design_settings(design)))).design.choices() == design.choices()


def test_what_cannot_be_is_refused_by_name(built, tmp_path):
    for settings, message in (
        ({"pcm.freezing_curve": [["-27 degC", 0], ["-26 degC", 1]]}, "are the curves swapped"),
        ({"pcm.freezing_curve": [["-33 degC", 0.5]]}, "pcm.freezing_curve has 1 points"),
        ({"pcm.hysteresis": 50}, "It is a share"),
        ({"pcm.supercooling": 1, "method": "reference"}, "neither pcm.hysteresis nor pcm.supercooling"),
    ):
        with pytest.raises(TankError, match=message):
            make_tank(settings=settings)
    with pytest.raises(TankError, match="Model Exchange has neither"):
        build_fmu(output=tmp_path / "a.fmu", settings=SHARP, native=True, model_exchange=True)

"""No tank makes the accelerated stepper stall."""

import pytest
import random_steps
from support import TESTS

from tes_fmu import make_tank, simulate

FAULTS = TESTS / "data" / "faults"


@pytest.mark.parametrize(("name", "step"), [("stall", 86400), ("narrow_band", 3600)])
def test_a_layer_that_hovers_at_a_kink_takes_few_subintervals(engine, name, step):
    coarse, fine = (simulate(FAULTS / f"{name}.csv", FAULTS / f"{name}.toml", step=s) for s in (step, 60))
    assert coarse["subintervals"].max() < 100
    assert coarse["charge_ratio"][-1] == pytest.approx(fine["charge_ratio"][-1], abs=1e-3)
    assert coarse["T_bath"][-1] == pytest.approx(fine["T_bath"][-1], abs=0.05)


def test_random_steps_on_random_tanks(engine):
    tanks, steps = (100, 100) if engine == "compiled" else (15, 20)
    outcomes = [random_steps.run_tank(seed, steps) for seed in range(tanks)]
    assert [outcome.failure for outcome in outcomes if outcome.failure] == []
    assert max(outcome.subintervals for outcome in outcomes) < 2000


@pytest.mark.parametrize("seed", [1517, 2010, 2167, 2637, 3301, 3345, 4089])
def test_a_three_way_valve_does_not_chatter_where_only_the_last_zone_helps(seed):
    outcome = random_steps.run_tank(seed)
    assert (outcome.failure, outcome.subintervals < 2000) == ("", True)


@pytest.mark.parametrize("film_factor", [1, 1e4])
def test_a_gram_of_bath_on_a_huge_coil_takes_few_subintervals(engine, film_factor):
    settings = {"bath": {"mass": 1e-3, "film_factor": film_factor}, "ref_coil.length": 1e3, "capsule.count": 1e6}
    tank = make_tank(settings=settings | {"start.T": 225, "start.charge_ratio": 1, "bath.UA_ambient": 1e3})
    for _ in range(5):
        tank.step(86400, m_flow_ref=0.1, h_ref_in=3e5)
        assert tank.outputs["subintervals"] < 500


def test_random_steps_close_to_the_set_points(engine):
    tanks, steps = (20, 100) if engine == "compiled" else (4, 10)
    outcomes = [random_steps.run_tank(seed, steps, is_close=True) for seed in range(tanks)]
    assert [outcome.failure for outcome in outcomes if outcome.failure] == []


@pytest.mark.parametrize("seed", [57, 139, 145, 330, 676])
def test_a_window_is_not_cut_without_end(seed):
    assert random_steps.run_tank(seed, is_close=True).failure == ""


def test_an_inlet_just_above_its_set_point_gives_what_short_steps_give(engine):
    settings = {"store.zones": 4, "sec_coil.wall_conductivity": 0.33, "start.T": "5 degC"}
    coarse = simulate(FAULTS / "near_set_point.csv", "nrel-ice", settings=settings, step=3600)
    fine = simulate(FAULTS / "near_set_point.csv", "nrel-ice", settings=settings, step=5, engine="compiled")
    assert coarse["T_bath"][-1] == pytest.approx(fine["T_bath"][-1], abs=0.05)
    assert coarse["T_sec_out"][2:] == pytest.approx(279.155, abs=0.005 + 1e-9)  # between set point and inlet


@pytest.mark.parametrize("seed", [203, 298])
def test_an_expansion_valve_that_opens_early_in_a_subinterval_does_not_overheat_its_trickle(seed):
    assert random_steps.run_tank(seed, is_close=True).failure == ""

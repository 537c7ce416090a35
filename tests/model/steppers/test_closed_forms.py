"""One capsule in a bath that is held still, against exact solutions."""

from math import erf, exp, log, pi, sqrt

import pytest
from pytest import approx
from scipy.optimize import brentq

from tes_fmu import make_tank
from tes_fmu.validation.accuracy import stefan_errors

pytestmark = pytest.mark.usefixtures("engine")

K, RHO, CP, LATENT, SIZE, WALL = 0.5, 1000.0, 2000.0, 2e5, 0.02, 0.001
DIMENSIONS = {"slab": 1, "cylinder": 2, "sphere": 3}


def held_tank(shape, difference, wall_conductivity, layers=10, **pcm):
    pcm = {"latent_heat": LATENT, "T_melt": 270, **pcm}
    for phase in ("solid", "liquid"):
        pcm = {f"k_{phase}": K, f"rho_{phase}": RHO, f"cp_{phase}": CP} | pcm
    capsule = {"radius": SIZE, "thickness": 2 * SIZE, "wall_thickness": WALL, "wall_conductivity": wall_conductivity}
    return make_tank(
        settings={
            "pcm": pcm,
            "capsule": capsule | {"shape": shape, "layers": layers},
            "bath": {"mass": 1e13, "film_factor": 1e9},
            "start": {"T": 270 + difference, "charge_ratio": float(difference > 0)},
        }
    )


def test_freezing_times_of_a_sphere():
    table = stefan_errors()
    assert len(table.rows) == 4
    assert not table.failures, str(table)


@pytest.mark.parametrize("difference", [-2, -10, -30, 10])
@pytest.mark.parametrize("convection", [1, 3])
@pytest.mark.parametrize("layers", [10, 50])
def test_slab_follows_neumann(difference, convection, layers):
    stefan = CP * abs(difference) / LATENT
    growth = brentq(lambda x: x * exp(x * x) * erf(x) - stefan / sqrt(pi), 1e-6, 2)
    diffusivity = K * (convection if difference > 0 else 1) / (RHO * CP)
    tank, time = held_tank("slab", difference, 1e12, layers, melt_convection=convection), 0
    for depth in (0.1, 0.25, 0.5, 0.75, 0.95):
        reached = (depth * SIZE / (2 * growth)) ** 2 / diffusivity
        tank.step(reached - time)
        time, frozen = reached, tank.outputs["charge_ratio"]
        assert (frozen if difference < 0 else 1 - frozen) == approx(depth, rel=0.01)


@pytest.mark.parametrize("shape", DIMENSIONS)
@pytest.mark.parametrize("wall_conductivity", [0.05, 0.5, 1e12])
def test_freezing_time_is_planks_as_stefan_goes_to_zero(shape, wall_conductivity):
    outer = SIZE + WALL
    wall = {"slab": WALL, "cylinder": SIZE * log(outer / SIZE), "sphere": SIZE * WALL / outer}[shape]
    plank = RHO * LATENT / 0.1 * SIZE / DIMENSIONS[shape] * (wall / wall_conductivity + SIZE / (2 * K))
    tank = held_tank(shape, -0.1, wall_conductivity)
    for _ in range(99):
        tank.step(0.01 * plank)
    assert tank.outputs["charge_ratio"] < 1
    tank.step(0.02 * plank)
    assert tank.outputs["charge_ratio"] == 1


@pytest.mark.parametrize("method", ["accelerated", "reference"])
def test_a_bath_alone_warms_exponentially(method):
    settings = {"capsule.count": 1, "capsule.radius": 0.003, "capsule.layers": 1, "bath.UA_ambient": 50}
    tank = make_tank(settings=settings | {"start.T": 290, "method": method})
    fluid = tank.design.bath_fluid
    cp = fluid.cp[min(range(len(fluid.T)), key=lambda i: abs(fluid.T[i] - 290.3))]
    tank.step(56.37 * cp / 50, T_ambient=291)
    assert tank.outputs["T_bath"] == approx(291 - exp(-1), abs=0.005)


def test_a_melting_curve_holds_its_share_at_equilibrium():
    for T, share in ((-29.2, 0.25), (-28.9, 0.5), (-28.5, 0.75), (-26.9, 0.98)):  # the data sheet's points
        tank = make_tank(settings={"pcm.material": "Rubitherm SP-30", "bath.UA_ambient": 100})
        tank.step(3e6, T_ambient=273.15 + T)
        assert tank.outputs["charge_ratio"] == approx(1 - share, abs=1e-4)

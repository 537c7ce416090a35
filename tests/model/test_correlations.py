from math import exp, log, pi
from random import Random

import fluids
import ht
import pytest
from pytest import approx
from scipy.optimize import brentq
from support import log_uniform

from tes_fmu.model import correlations as c
from tes_fmu.model.films import boiling_heat, cylinder_conductance, plate_conductance, sphere_conductance

NATURAL = [
    ("sphere", c.churchill_sphere, ht.Nu_sphere_Churchill),
    ("cylinder", c.churchill_chu_cylinder, ht.Nu_horizontal_cylinder_Churchill_Chu),
    ("slab", c.churchill_chu_plate, ht.Nu_vertical_plate_Churchill),
]


@pytest.mark.parametrize(("shape", "ours", "theirs"), NATURAL)
@pytest.mark.parametrize("prandtl", [2, 700])
@pytest.mark.parametrize("grashof", [1e-3, 10, 1e8])
def test_natural_convection_and_its_slope(shape, ours, theirs, prandtl, grashof):
    nusselt, slope = ours(grashof * prandtl * c.prandtl_factor(prandtl, shape))
    assert nusselt == approx(theirs(prandtl, grashof), rel=1e-12)
    assert slope == approx(log(theirs(prandtl, grashof * 1.0001) / nusselt) / log(1.0001), rel=1e-3)


def gnielinski(reynolds, prandtl):
    return ht.turbulent_Gnielinski(reynolds, prandtl, (0.79 * log(reynolds) - 1.64) ** -2)


def test_pipe_flow_in_each_regime_and_on_both_sides_of_each_transition():
    laminar, turbulent = ht.laminar_entry_thermal_Hausen(2300, 7, 2, 0.02), gnielinski(1e4, 7)
    expected = {
        0: 3.66,
        100: ht.laminar_entry_thermal_Hausen(100, 7, 2, 0.02),
        2299.999: laminar,
        2300.001: laminar,
        6150: (laminar + turbulent) / 2,
        9999.999: turbulent,
        10000.001: turbulent,
        1e5: gnielinski(1e5, 7),
    }
    assert {reynolds: c.pipe_nusselt(reynolds, 7, 0.01) for reynolds in expected} == approx(expected, rel=1e-5)


def test_cooper():
    assert c.cooper(1.265e5 / 3.7e6, 0.0976) * 500**0.67 == approx(ht.Cooper(1.265e5, 3.7e6, 97.6, q=500))


@pytest.mark.parametrize("reynolds", [1, 499.9, 500.1, 2000, 2600, 3500, 1e4, 1e6])
def test_friction(reynolds):
    assert c.churchill_friction(reynolds) / reynolds == approx(fluids.Churchill_1977(reynolds, 0), rel=1e-12)


@pytest.mark.parametrize("difference", [1e-6, 0.1, 5, 100])
@pytest.mark.parametrize("resistance", [0, 0.1, 1e3])
def test_films_are_solved_to_consistency(difference, resistance):
    def heat(drop):
        return pi * 0.35 * c.churchill_chu_cylinder(5e3 * drop)[0] * drop

    def solved(other_drops):
        return heat(brentq(lambda drop: drop + other_drops(heat(drop)) - difference, 0, difference, xtol=1e-22))

    ours = cylinder_conductance(pi * 0.35, 5e3, resistance, difference) * difference
    assert ours == approx(solved(lambda q: q * resistance), rel=1e-6, abs=0)
    expected = solved(lambda q: q * resistance + q / (1.1**2 + (1.2 * q**0.67) ** 2) ** 0.5)
    assert boiling_heat(pi * 0.35, 5e3, resistance, 1.1, 1.2, difference) == approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("solve", "correlation"),
    [
        (sphere_conductance, c.churchill_sphere),
        (cylinder_conductance, c.churchill_chu_cylinder),
        (plate_conductance, c.churchill_chu_plate),
    ],
)
def test_each_shapes_film_is_its_correlation_at_any_load(solve, correlation):
    random = Random(1)
    for _ in range(300):
        rayleigh, resistance = log_uniform(random, 1e-3, 1e18), log_uniform(random, 1e-6, 1e14)

        def excess(ln_drop, rayleigh=rayleigh, resistance=resistance):
            return ln_drop + log(1 + resistance * correlation(rayleigh * exp(ln_drop))[0])

        film = correlation(rayleigh * exp(brentq(excess, -100, 0)))[0]
        assert solve(1, rayleigh, resistance, 1) == approx(film / (1 + resistance * film), rel=1e-6, abs=0)

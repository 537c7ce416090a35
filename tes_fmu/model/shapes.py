"""Capsule shapes. Each is reduced to the same few facts, so no other code knows one from another."""

from collections.abc import Callable, Mapping
from math import log, pi
from typing import NamedTuple

from .films import cylinder_conductance, plate_conductance, sphere_conductance


class Shape(NamedTuple):
    """Between the surfaces that enclose volumes a < b lies the resistance
    `scale * (potential(b) - potential(a)) / k`."""

    volume: float  # m³ inside the wall
    outer_volume: float  # m³ with the wall
    outer_area: float
    film_length: float  # m, of the Nusselt and Rayleigh numbers
    conductance: Callable[[float, float, float, float], float]  # of its film in series with a resistance
    potential: Callable[[float], float]
    scale: float


def _sphere_potential(volume: float) -> float:
    potential: float = -(volume ** (-1 / 3))
    return potential


def _sphere(parameters: Mapping[str, float]) -> Shape:
    inner = parameters["capsule.radius"]
    outer = inner + parameters["capsule.wall_thickness"]
    ball = 4 / 3 * pi
    scale = ball ** (1 / 3) / (4 * pi)
    area = 4 * pi * outer**2
    return Shape(ball * inner**3, ball * outer**3, area, 2 * outer, sphere_conductance, _sphere_potential, scale)


def _cylinder(parameters: Mapping[str, float]) -> Shape:
    """Lying, with no heat through its ends."""
    inner = parameters["capsule.radius"]
    outer = inner + parameters["capsule.wall_thickness"]
    tube = pi * parameters["capsule.length"]
    area = 2 * tube * outer
    return Shape(tube * inner**2, tube * outer**2, area, 2 * outer, cylinder_conductance, log, 1 / (4 * tube))


def _slab(parameters: Mapping[str, float]) -> Shape:
    """Standing, with heat through both faces and none through its edges."""
    height = parameters["capsule.length"]
    area = 2 * height * parameters["capsule.width"]
    inner = parameters["capsule.thickness"] / 2
    outer = inner + parameters["capsule.wall_thickness"]
    return Shape(area * inner, area * outer, area, height, plate_conductance, float, 1 / area**2)


SHAPES = {"sphere": _sphere, "cylinder": _cylinder, "slab": _slab}

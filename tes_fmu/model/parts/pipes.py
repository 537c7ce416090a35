"""A bundle of parallel horizontal pipes in the bath. Conductances and resistances are per metre."""

from collections.abc import Mapping
from math import log, pi

from .correlations import pipe_nusselt
from .films import Convection, cylinder_conductance

TRICKLE = 1e-30  # kg/s; a smaller flow leaves at the bath's temperature to within rounding


class Pipes:
    def __init__(self, parameters: Mapping[str, float], coil: str) -> None:
        inner = parameters[f"{coil}.inner_radius"]
        outer = inner + parameters[f"{coil}.wall_thickness"]
        self.count = parameters[f"{coil}.pipes"]
        self.length = parameters[f"{coil}.length"]
        self.total_length = self.count * self.length
        self.diameter = 2 * inner
        self.outer_diameter_cubed = (2 * outer) ** 3
        self.wall = log(outer / inner) / (2 * pi * parameters[f"{coil}.wall_conductivity"])
        self.reynolds_factor = 4 / (pi * self.diameter * self.count)  # Re = this × total flow / viscosity

    def inner_film(self, flow: float, cp: float, conductivity: float, viscosity: float) -> float:
        """W/(m K) of single-phase forced convection."""
        reynolds = self.reynolds_factor * flow / viscosity
        prandtl = cp * viscosity / conductivity
        return pi * conductivity * pipe_nusselt(reynolds, prandtl, self.diameter / self.length)

    def conductance(self, convection: Convection, resistance: float, difference: float) -> float:
        """W/(m K) of a single-phase zone, with the bath's film as it is at the zone's inlet."""
        scale, cubed, buoyancy = pi * convection[0], self.outer_diameter_cubed, convection[4]
        if buoyancy is None:
            return cylinder_conductance(scale, convection[1] * cubed, resistance, abs(difference))
        return buoyancy.conductance(
            buoyancy.on_pipe,
            difference,
            resistance,
            lambda rayleigh: cylinder_conductance(scale, rayleigh * cubed, resistance, abs(difference)),
        )

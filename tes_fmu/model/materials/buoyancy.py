"""Buoyancy in a liquid that has a density maximum, as water has at 4 °C.

Its expansion at the bath's temperature says nothing of the film there, so the film's own densities are used: the
largest difference from the bath's that lies between bath and surface. It never vanishes while there is a drop.
"""

from collections.abc import Callable

from ..fluids import Liquid, locate

FIRST_DROP = 0.6  # the guess of the film's share of the whole difference
BUOYANCY_PASSES = 2  # a fixed number keeps the result smooth; the film follows only a fourth root


def densest_at(fluid: Liquid) -> float:
    """K, or 0 if it only expands."""
    T, rayleigh = fluid.T, fluid.rayleigh["cylinder"]
    for i in range(len(T) - 1):
        if rayleigh[i] < 0.0 <= rayleigh[i + 1]:
            return T[i] + (T[i + 1] - T[i]) * rayleigh[i] / (rayleigh[i] - rayleigh[i + 1])
    return 0.0


class Buoyancy:
    def __init__(self, fluid: Liquid, T_densest: float, T_bath: float, on_capsule: list[float]) -> None:
        self.fluid, self.T_densest, self.T_bath = fluid, T_densest, T_bath
        self.on_pipe, self.on_capsule = fluid.rayleigh["cylinder"], on_capsule
        self._stiffness = self._at(T_bath, fluid.viscosity) * self._at(T_bath, fluid.conductivity)

    def _at(self, T: float, column: list[float]) -> float:
        grid = self.fluid.T
        i, share = locate((T - grid[0]) * ((len(grid) - 1) / (grid[-1] - grid[0])), len(grid))
        return column[i] + share * (column[i + 1] - column[i])

    def _mean(self, column: list[float], drop: float) -> float:
        """With the expansion halfway through the drop, and the bath's own viscosity and conductivity."""
        T, fluid = self.T_bath - 0.5 * drop, self.fluid
        return (
            abs(self._at(T, column)) * self._at(T, fluid.viscosity) * self._at(T, fluid.conductivity) / self._stiffness
        )

    def rayleigh(self, column: list[float], drop: float) -> float:
        """As in the fluid's `column`, per K and m³, for a surface that is `drop` K colder than the bath."""
        to_densest = self.T_bath - self.T_densest
        if to_densest * (drop - to_densest) > 0.0:
            return max(self._mean(column, drop), self._mean(column, to_densest) * to_densest / drop)
        return self._mean(column, drop)

    def solved(self, column: list[float], difference: float, solve: Callable[[float], tuple[float, float]]) -> float:
        """`solve` takes that Rayleigh number, and gives its result and the film's share of the `difference`."""
        share = FIRST_DROP
        for _ in range(BUOYANCY_PASSES):
            result, share = solve(self.rayleigh(column, share * difference))
        return result

    def conductance(
        self, column: list[float], difference: float, resistance: float, solve: Callable[[float], float]
    ) -> float:
        """For a `solve` that gives the conductance of the film and this resistance in series."""

        def with_share(rayleigh: float) -> tuple[float, float]:
            conductance = solve(rayleigh)
            return conductance, 1.0 - conductance * resistance

        return self.solved(column, difference, with_share)

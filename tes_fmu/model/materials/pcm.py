"""The phase-change material: temperature and melted share as piecewise linear functions of enthalpy."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import copysign, inf

from ..design import LINEAR_CURVE, Curve
from ..errors import TankError


@dataclass(frozen=True, slots=True)
class Segment:
    """One straight piece: T = T_base + slope (h - h_base), and the melted share likewise."""

    h_base: float
    T_base: float
    slope: float  # K per J/kg; 0 at a sharp melting point
    melted_base: float
    melting: float  # share per J/kg; 0 in the solid and the liquid
    h_low: float
    h_high: float

    def temperature(self, h: float) -> float:
        return self.T_base + self.slope * (h - self.h_base)

    def melted(self, h: float) -> float:
        """The melted share on this piece's line, held to 0 to 1."""
        share = self.melted_base + self.melting * (h - self.h_base)
        return 0.0 if share < 0.0 else 1.0 if share > 1.0 else share


class Pcm:
    """Enthalpy is 0 for the solid and `latent_heat` for the liquid, both at T_melt."""

    def __init__(self, parameters: Mapping[str, float], curve: Curve) -> None:
        self.T_melt = parameters["pcm.T_melt"]
        self.latent_heat = parameters["pcm.latent_heat"]
        self.cp_solid = parameters["pcm.cp_solid"]
        self.cp_liquid = parameters["pcm.cp_liquid"]
        self.k_solid = parameters["pcm.k_solid"]
        self.k_liquid = parameters["pcm.k_liquid"] * parameters["pcm.melt_convection"]
        self.melting_range = parameters["pcm.melting_range"]
        self.cp_least = min(self.cp_solid, self.cp_liquid)

        if self.melting_range == 0.0:
            curve = LINEAR_CURVE
        kink_h = [self._mixture_enthalpy(x * self.melting_range, share) for x, share in curve]
        self.set_kinks([share for _, share in curve], [self.T_melt + x * self.melting_range for x, _ in curve], kink_h)

    def set_kinks(self, shares: list[float], kink_T: list[float], kink_h: list[float]) -> None:
        self.shares, self.kink_T, self.kink_h = shares, kink_T, kink_h
        self.segments = [Segment(self.kink_h[0], self.kink_T[0], 1 / self.cp_solid, 0.0, 0.0, -inf, self.kink_h[0])]
        for (h0, T0, share0), (h1, T1, share1) in pairwise(zip(self.kink_h, self.kink_T, self.shares)):
            if h1 - h0 <= 0.5 * self.cp_least * (T1 - T0):
                raise TankError(
                    f"pcm.melting_range = {self.melting_range:.9g} K is too wide for pcm.latent_heat = "
                    f"{self.latent_heat:.9g} J/kg and these specific heats: melting must take up heat."
                )
            width = h1 - h0
            self.segments.append(Segment(h0, T0, (T1 - T0) / width, share0, (share1 - share0) / width, h0, h1))
        h_liquid = self.kink_h[-1]
        self.segments.append(Segment(h_liquid, self.kink_T[-1], 1 / self.cp_liquid, 1.0, 0.0, h_liquid, inf))

    def _mixture_enthalpy(self, above_melt: float, melted: float) -> float:
        liquid = self.latent_heat + self.cp_liquid * above_melt
        return melted * liquid + (1.0 - melted) * self.cp_solid * above_melt

    def temperature(self, h: float) -> float:
        """The paper's equation (4), with a melting curve in place of its plateau."""
        segment = self.segments[bisect_right(self.kink_h, h)]
        return segment.T_base + segment.slope * (h - segment.h_base)

    def melted(self, h: float) -> float:
        return self.segments[bisect_right(self.kink_h, h)].melted(h)

    def is_at_melting_point(self, layer_h: Sequence[float], tolerance: float) -> bool:
        """Whether the melting point is sharp and all these layers are within `tolerance` K of it."""
        slack = tolerance * self.cp_least
        return not self.melting_range and min(layer_h) >= -slack and max(layer_h) <= self.latent_heat + slack

    def enthalpy(self, T: float, melted_at_plateau: bool) -> float:
        """The enthalpy at T. A plateau has many: take its upper end or its lower."""
        segment = self.segments[(bisect_right if melted_at_plateau else bisect_left)(self.kink_T, T)]
        return segment.h_base + (T - segment.T_base) / segment.slope

    def departure(self, segment: Segment, rising: bool, error: float) -> float:
        """The enthalpy beyond `segment` at which the true temperature is `error` off its line."""
        h = segment.h_high if rising else segment.h_low
        direction = 1 if rising else -1
        j = bisect_right(self.kink_h, h) if rising else bisect_left(self.kink_h, h)
        off = 0.0
        while abs(h) < inf:
            beyond = self.segments[j]
            end = beyond.h_high if rising else beyond.h_low
            growth = beyond.slope - segment.slope
            if growth:
                distance = (copysign(error, growth) - off) / growth
                if distance <= abs(end - h):
                    return h + direction * distance
                off += growth * abs(end - h)
            h, j = end, j + direction
        return h

    def enthalpy_at_share(self, melted: float) -> float:
        if melted <= 0.0 or melted >= 1.0:
            return self.kink_h[0 if melted <= 0.0 else -1]
        segment = self.segments[bisect_right(self.shares, melted)]
        return segment.h_base + (melted - segment.melted_base) / segment.melting

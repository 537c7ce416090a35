"""A material that remembers: it freezes along a curve of its own, or not until it has supercooled.

Each layer then has its melted share as a second state. Between the curves the share stays and only the temperature
changes; a curve that the layer reaches takes the share along. Enthalpy is still all that holds energy.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from math import inf

from ..design import Curve
from ..fluids import interpolate
from .pcm import Pcm, Segment

LEAST_RISE = 1e-6  # of the melted share from one point of a curve to the next, so that a share has one temperature
# K of sensible heat by which the remembered share trails a layer on a curve. Within that the layer may go back along
# the curve; else the least disturbance would take it off, and its neighbours after it.
TRAILING = 0.02
LEAST_GAP = 1e-3  # J/kg between the curves; across less, the slope would be rounding
PASSING_SHARE, LEAST_PASSING = 0.1, 0.005  # a layer runs past a curve by at most this share of its way there, plus K


def remembers(parameters: Mapping[str, float], freezing_curve: Curve) -> bool:
    return parameters["pcm.supercooling"] > 0.0 or (parameters["pcm.hysteresis"] > 0.0 and bool(freezing_curve))


def _rising(shares: Sequence[float]) -> list[float]:
    """Strictly, from 0 to 1."""
    raised = [shares[0]]
    for share in shares[1:]:
        raised.append(max(share, raised[-1] + LEAST_RISE))
    return [share / raised[-1] for share in raised]


class Memory:
    def __init__(self, parameters: Mapping[str, float], pcm: Pcm, freezing_curve: Curve) -> None:
        self.melting, self.freezing = copy(pcm), copy(pcm)
        self.melting.set_kinks(_rising(pcm.shares), pcm.kink_T, pcm.kink_h)
        self.freezing.set_kinks(*self._freezing_kinks(parameters["pcm.hysteresis"], freezing_curve))
        self.h_nucleation = self.freezing.kink_h[-1] - parameters["pcm.supercooling"] * pcm.cp_liquid

    def _freezing_kinks(self, hysteresis: float, curve: Curve) -> tuple[list[float], list[float], list[float]]:
        """That share of the gap below the melting curve, at the points of both."""
        pcm = self.melting
        if not curve:
            return pcm.shares, pcm.kink_T, pcm.kink_h
        own_shares, own_T = _rising([share for _, share in curve]), [pcm.T_melt + above for above, _ in curve]
        shares: list[float] = []
        for share in sorted(pcm.shares + own_shares):
            if not shares or share - shares[-1] > 0.1 * LEAST_RISE:
                shares.append(share)
        kink_T: list[float] = []
        kink_h = []
        for share in shares:
            T = interpolate(share, pcm.shares, pcm.kink_T)
            gap = hysteresis * max(T - interpolate(share, own_shares, own_T), 0.0)
            kink_T.append(max(T - gap, kink_T[-1] if kink_T else -inf))
            kink_h.append(interpolate(share, pcm.shares, pcm.kink_h) - gap * self._cp(share))
        return shares, kink_T, kink_h

    def _cp(self, melted: float) -> float:
        return self.melting.cp_solid + melted * (self.melting.cp_liquid - self.melting.cp_solid)

    def settle(self, layer_h: Sequence[float], melted: Sequence[float]) -> tuple[list[float], list[Segment]]:
        """What one capsule remembers once its enthalpies have become these, and each layer's piece of T(h)."""
        melting, freezing, trailing = self.melting, self.freezing, TRAILING * self.melting.cp_least
        shares = [
            1.0 if h >= melting.kink_h[-1] else max(x, melting.melted(h - trailing)) for h, x in zip(layer_h, melted)
        ]
        if min(shares) >= 1.0 and min(layer_h) >= self.h_nucleation:
            return shares, [replace(melting.segments[-1], h_low=self.h_nucleation)] * len(shares)
        shares = [
            0.0 if h <= freezing.kink_h[0] else min(x, freezing.melted(h + trailing)) for h, x in zip(layer_h, shares)
        ]
        return shares, list(map(self._segment, layer_h, shares))

    def _segment(self, h: float, melted: float) -> Segment:
        melting, freezing = self.melting, self.freezing
        low, high = freezing.enthalpy_at_share(melted), melting.enthalpy_at_share(melted)
        if h > high and melted < 1.0:
            piece = melting.segments[bisect_right(melting.kink_h, h)]
            return replace(piece, h_low=max(piece.h_low, high))
        if h < low and melted > 0.0:
            piece = freezing.segments[bisect_left(freezing.kink_h, h)]
            return replace(piece, h_high=min(piece.h_high, low))
        if melted >= 1.0:
            return replace(melting.segments[-1], h_low=low)
        if melted <= 0.0:
            return melting.segments[0]
        T_low, T_high = freezing.temperature(low), melting.temperature(high)
        slope = (T_high - T_low) / (high - low) if high - low > LEAST_GAP else 1.0 / self._cp(melted)
        return Segment(high, T_high, slope, melted, 0.0, low, high)

    def departure(self, segment: Segment, h: float, melted: float, rising: bool, error: float) -> float:
        """As `Pcm.departure`, for a layer at `h`. Off a curve, the next piece is taken as steep as can be."""
        edge, cp = segment.h_high if rising else segment.h_low, self.melting.cp_least
        if not segment.melting:
            beyond = min(error * cp, PASSING_SHARE * abs(edge - h) + LEAST_PASSING * cp)
            return edge + beyond if rising else edge - beyond
        low, high = self.freezing.enthalpy_at_share(melted), self.melting.enthalpy_at_share(melted)
        if rising == (h > high):
            return (self.melting if rising else self.freezing).departure(segment, rising, error)
        end = edge + error * cp if rising else edge - error * cp
        if high - low <= LEAST_GAP:
            return end
        middle = 0.5 * (low + high)  # one that turns back may come to rest in a narrow gap, so it must not leap it
        return min(end, max(middle, edge)) if rising else max(end, min(middle, edge))

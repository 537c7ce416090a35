"""The valves that hold a set point: an expansion valve before the refrigerant coil, and a three-way valve.

An opening is the share of the host's flow that passes the coil or the store. Gains are per kg of the host's flow.
"""

from collections.abc import Callable
from math import exp, log

from ..fluids import interpolate
from .films import Convection
from .refrigerant_coil import RefrigerantCoil
from .secondary_coil import SecondaryCoil

# K over which a valve that is about to shut closes. A switch would chatter where a small load holds it there.
CLOSING_BAND = 0.05
OPENING_TOLERANCE = 1e-3  # the last correction is applied, which leaves far less
MAX_OPENINGS = 40
LEAST_ORDER, MOST_ORDER = 0.02, 4.0  # of the power of the opening that an effect is taken to follow


def opening_for(excess: Callable[[float], float], opening: float, tolerance: float = OPENING_TOLERANCE) -> float:
    """Where an `excess` that rises with the opening is 1, or 1 if it stays below. By secants in the logarithms."""
    order, before, step = 1.0, 0.0, 0.0
    for _ in range(MAX_OPENINGS):
        error = log(max(excess(opening), 1e-300))
        if opening == 1.0 and error <= 0.0:
            break
        if step:
            order = min(max((error - before) / step, LEAST_ORDER), MOST_ORDER)
        step, before = min(max(-error / order, -30.0), -log(opening)), error
        opening = 1.0 if step == -log(opening) else opening * exp(step)
        if abs(step) < tolerance:
            break
    return opening


class ExpansionValve:
    def __init__(self, coil: RefrigerantCoil, superheat: float) -> None:
        self.coil = coil
        self.T_set = coil.isobar.T_dew + superheat
        self.wanted = interpolate(self.T_set, coil.isobar.T, coil.isobar.h) - coil.h_in

    def gain(self, T_bath: float, convection: Convection) -> tuple[float, float]:
        """As the coil's own."""
        if T_bath <= self.T_set:
            return 0.0, 0.0
        coil, full, two_phase = self.coil, self.coil.flow, 0.0

        def length_needed(opening: float) -> float:
            nonlocal two_phase
            coil.set_flow(opening * full)
            length, boiling = coil.lengths_to_gain(self.wanted, T_bath, convection)
            two_phase = boiling / length
            return length / coil.pipes.total_length

        opening = opening_for(length_needed, 1.0)
        coil.set_flow(full)
        gain, two_phase = coil.gain(T_bath, convection) if opening == 1.0 else (opening * self.wanted, two_phase)
        closing = min(1.0, (T_bath - self.T_set) / CLOSING_BAND)
        return closing * gain, closing * two_phase

    def limit(self, gain: float, T_bath: float) -> float:
        """No gain is negative, nor takes the refrigerant clearly beyond the bath's temperature."""
        if gain <= self.wanted:
            return max(gain, 0.0)
        isobar, h_in = self.coil.isobar, self.coil.h_in
        if gain <= interpolate(T_bath + CLOSING_BAND, isobar.T, isobar.h) - h_in:
            return gain
        return max(interpolate(T_bath, isobar.T, isobar.h) - h_in, self.wanted)

    def opening(self, gain: float) -> float:
        return min(max(gain / self.wanted, 0.0), 1.0)


class MixingValve:
    def __init__(self, coil: SecondaryCoil, T_set: float) -> None:
        self.coil = coil
        self.wanted = interpolate(T_set, coil.fluid.T, coil.fluid.h) - coil.h_in
        self.least, self.most = min(self.wanted, 0.0), max(self.wanted, 0.0)

    def limit(self, gain: float) -> float:
        """The mixed gain, from what the whole flow would gain in the store."""
        return min(max(gain, self.least), self.most)

    def opening(self, gain: float, T_bath: float, convection: Convection) -> float:
        """Before a coil in a bath, where the mixed gain is this."""
        if gain == 0.0 or gain != self.wanted:
            return float(gain != 0.0)
        coil = self.coil
        reachable = (interpolate(T_bath, coil.fluid.T, coil.fluid.h) - coil.h_in) / gain
        if reachable <= 1.0:
            return 1.0
        return opening_for(lambda share: share * coil.gain(T_bath, convection, share * coil.flow) / gain, 1 / reachable)

"""The refrigerant coil: up to three zones with moving boundaries, heated or cooled by the bath."""

from collections.abc import Mapping
from math import expm1, log, pi

from .bath import Convection
from .correlations import COOPER_EXPONENT, cooper
from .errors import TankError
from .films import boiling_heat
from .fluids import Isobar, Refrigerant, interpolate
from .pipes import TRICKLE, Pipes
from .variables import BY_NAME

NEGLIGIBLE = 1e-9  # K


class RefrigerantCoil:
    def __init__(self, parameters: Mapping[str, float], fluid: Refrigerant) -> None:
        self.fluid = fluid
        self.pipes = Pipes(parameters, "ref_coil")
        self.h_offset = parameters["ref_coil.h_offset"]
        self.isobar = Isobar(fluid, fluid.p_min)
        self.connect(0.0, fluid.p_min, 0.0)

    def connect(self, flow: float, p: float, host_h: float) -> None:
        """Take a step's inlet. With no flow, one that is out of range gives way to the nearest valid."""
        fluid, pipes = self.fluid, self.pipes
        if flow > 0.0:
            BY_NAME["p_ref"].check_between(p, fluid.p_min, fluid.p_max, f" for {fluid.name}")
        p = min(max(p, fluid.p_min), fluid.p_max)
        if p != self.isobar.p:
            self.isobar = Isobar(fluid, p)
        isobar = self.isobar
        lowest, highest = isobar.h[0] + self.h_offset, isobar.h[-1] + self.h_offset
        if flow > 0.0:
            BY_NAME["h_ref_in"].check_between(host_h, lowest, highest, f" at this p_ref for {fluid.name}")
        self.flow = flow
        self.host_h_in = min(max(host_h, lowest), highest)
        self.h_in = self.host_h_in - self.h_offset
        self.T_in = interpolate(self.h_in, isobar.h, isobar.T)
        if flow >= TRICKLE:
            self._liquid_film = pipes.inner_film(flow, *isobar.liquid)
            vapour_film = pipes.inner_film(flow, *isobar.vapour)
            self._bubble = (isobar.h_bubble, isobar.T_bubble, pipes.wall + 1.0 / self._liquid_film)
            self._dew = (isobar.h_dew, isobar.T_dew, pipes.wall + 1.0 / vapour_film)
            per_area = cooper(p / fluid.p_critical, fluid.molar_mass)
            self._nucleate = per_area * (pi * pipes.diameter) ** (1.0 - COOPER_EXPONENT)

    def gain(self, T_bath: float, convection: Convection) -> tuple[float, float]:
        """J/kg that the refrigerant takes from the bath, and the two-phase share of the length."""
        h, T, flow, pipes = self.h_in, self.T_in, self.flow, self.pipes
        if T_bath == T:
            return 0.0, self.gain(T + NEGLIGIBLE, convection)[1]
        h_bath = interpolate(T_bath, self.isobar.T, self.isobar.h)  # no zone takes the flow beyond this
        if flow < TRICKLE:
            return h_bath - h, 0.0

        # A warmer bath drives the flow from bubble point to dew point, a colder one the other way.
        sign, near, far = (1.0, self._bubble, self._dew) if T_bath > T else (-1.0, self._dew, self._bubble)
        length = pipes.total_length

        h_near, T_near, resistance = near
        if sign * (h_near - h) > 0.0:  # single phase up to saturation
            per_metre = pipes.conductance(convection, resistance, T_bath - T)
            if sign * (T_bath - T_near) <= 0.0:
                return self._sensible_gain(h_bath - h, T_bath - T, per_metre * length), 0.0
            if sign * (T_near - T) > NEGLIGIBLE:
                cp = (h_near - h) / (T_near - T)
                needed = log((T_bath - T) / (T_bath - T_near)) * flow * cp / per_metre
                if needed >= length:
                    return self._sensible_gain(cp * (T_bath - T), T_bath - T, per_metre * length), 0.0
                length -= needed
            h, T = h_near, T_near

        h_far, T_far, resistance = far
        two_phase = 0.0
        if sign * (h_far - h) > 0.0:  # two phases at the zone's inlet temperature: equations (6) and (7)
            bath_in_glide = sign * (T_bath - T_far) <= 0.0
            h_end = h_bath if bath_in_glide else h_far
            scale, rayleigh = pi * convection[0], convection[1] * pipes.outer_diameter_cubed
            heat = boiling_heat(scale, rayleigh, pipes.wall, self._liquid_film, self._nucleate, abs(T_bath - T))
            needed = flow * abs(h_end - h) / heat
            if needed >= length:
                return h - self.h_in + sign * heat * length / flow, length / pipes.total_length
            two_phase = needed / pipes.total_length
            if bath_in_glide:
                return h_end - self.h_in, two_phase
            h, T, length = h_far, T_far, length - needed

        per_metre = pipes.conductance(convection, resistance, T_bath - T)
        return h - self.h_in + self._sensible_gain(h_bath - h, T_bath - T, per_metre * length), two_phase

    def _sensible_gain(self, most: float, difference: float, conductance: float) -> float:
        """Equation (8): a single-phase zone's share of the `most` J/kg that it could gain."""
        if most * difference <= 0.0:
            return 0.0
        return -most * expm1(-conductance * difference / (self.flow * most))

    def outlet_temperature(self, gain: float) -> float:
        return interpolate(self.h_in + gain, self.isobar.h, self.isobar.T)

    def check_outlet(self, gain: float) -> None:
        if self.flow > 0.0 and not self.isobar.h[0] <= self.h_in + gain <= self.isobar.h[-1]:
            raise TankError(
                f"T_ref_out = {self.outlet_temperature(gain):.9g} K is out of range; "
                f"allowed: {self.fluid.T_min:g} to {self.fluid.T_max:g} K for {self.fluid.name}."
            )

"""A single-stage vapour-compression cycle on CoolProp. Every figure here is an assumption."""

from dataclasses import dataclass

import CoolProp.CoolProp as CP

SUBCOOLING = 2.0  # K
CLEARANCE = 0.03  # of the swept volume
BEST_EFFICIENCY, BEST_PRESSURE_RATIO = 0.68, 4.0  # isentropic; it falls at higher ratios


@dataclass(frozen=True)
class Operation:
    """One steady state of a compressor and its evaporator, in SI units."""

    p_evaporating: float = 0.0
    cooling: float = 0.0
    power: float = 0.0
    rejected: float = 0.0


class Cycle:
    def __init__(self, fluid: str) -> None:
        self._state = CP.AbstractState("HEOS", fluid)
        self.p_condensing = self.h_liquid = 0.0

    def condense_at(self, T: float) -> None:
        state = self._state
        state.update(CP.QT_INPUTS, 0, T)
        self.p_condensing = state.p()
        state.update(CP.PT_INPUTS, self.p_condensing, T - SUBCOOLING)
        self.h_liquid = state.hmass()  # and so the evaporator's inlet, past the expansion valve

    def dew_pressure(self, T: float) -> float:
        self._state.update(CP.QT_INPUTS, 1, T)
        return float(self._state.p())

    def suction(self, p: float, superheat: float) -> tuple[float, float]:
        """Specific enthalpy, and kg that the compressor draws per m³ swept."""
        state = self._state
        state.update(CP.PQ_INPUTS, p, 1)
        state.update(CP.PT_INPUTS, p, state.T() + superheat)
        volumetric_efficiency = 1 - CLEARANCE * ((self.p_condensing / p) ** (1 / 1.1) - 1)
        return state.hmass(), state.rhomass() * volumetric_efficiency

    def compress(self, p: float, h_suction: float, m_flow: float) -> Operation:
        state = self._state
        state.update(CP.HmassP_INPUTS, h_suction, p)
        state.update(CP.PSmass_INPUTS, self.p_condensing, state.smass())
        efficiency = BEST_EFFICIENCY - 0.012 * max(self.p_condensing / p - BEST_PRESSURE_RATIO, 0.0)
        h_discharge = h_suction + (state.hmass() - h_suction) / efficiency
        return Operation(
            p_evaporating=p,
            cooling=m_flow * (h_suction - self.h_liquid),
            power=m_flow * (h_discharge - h_suction),
            rejected=m_flow * (h_discharge - self.h_liquid),
        )

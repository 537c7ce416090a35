"""What happens inside a long step, beyond its means and its ends. The subintervals note it as they go."""

from dataclasses import dataclass, field
from math import inf, nan
from typing import NamedTuple

from .parts.valves import MixingValve

UNMET_NOTICED = 1e-3  # of the load; a step that lacks more counts toward the unmet hours
NEARLY_OPEN = 0.7  # of the three-way valve
CARE = 0.65  # a long step's subintervals move temperatures and fronts only this share as far
MEMORY_CARE = 0.1  # and may pass a kink only by this share where the material would remember that


@dataclass(slots=True)
class Range:
    low: float = inf
    high: float = -inf

    def widen(self, *values: float) -> None:
        self.low, self.high = min(self.low, *values), max(self.high, *values)

    def times(self, flow: float) -> "Range":
        return Range(flow * self.low, flow * self.high) if flow else Range(0.0, 0.0)


@dataclass(slots=True)
class Swing:
    outlet: float = nan  # J/kg that left the store in the step before, behind a valve: a guess for this one
    ref_gain: Range = field(default_factory=Range)
    sec_gain: Range = field(default_factory=Range)
    T: Range = field(default_factory=Range)  # of fluids and layers
    widest: float = 0.0  # opening of the three-way valve
    time_short: float = 0.0  # in which its windows missed the set point
    # The K and the layers that the zones have moved each way, in sum.
    warmed: float = 0.0
    cooled: float = 0.0
    melted: float = 0.0
    frozen: float = 0.0

    def travel(self, warming: float, melting: float) -> None:
        self.warmed += max(warming, 0.0)
        self.cooled += max(-warming, 0.0)
        self.melted += max(melting, 0.0)
        self.frozen += max(-melting, 0.0)

    def add_window(self, window: "Swing", valve: MixingValve, opening: float, ratio: float, span: float) -> None:
        """A window has one opening, which gave this `ratio` of the wanted heat. A real valve would follow the store."""
        self.T.widen(window.T.low, window.T.high)
        self.travel(window.warmed, window.melted)
        self.travel(-window.cooled, -window.frozen)
        low, high = valve.limit(opening * window.sec_gain.low), valve.limit(opening * window.sec_gain.high)
        self.time_short += span * (ratio < 1.0 - UNMET_NOTICED)
        if ratio >= 1.0:
            # On the safe side, the heat is taken to follow only the cube root of the opening.
            least = min(low / valve.wanted, high / valve.wanted)
            opening = min(opening / max(least * least * least, 1e-9), 1.0)
            if opening < 1.0:
                low = high = valve.wanted
        self.sec_gain.widen(low, high)
        self.widest = max(self.widest, opening)


class Excursions(NamedTuple):
    """The same in terms of the outputs."""

    ref: Range  # W
    sec: Range
    opening: float  # the three-way valve's widest, or 0 without one,
    pressure_drop: float  # and the most that this can have caused
    served: float  # the load that holding the set point serves, where the valve has windows; else 0
    time_short: float
    charge_detour: float  # how far each can have gone beyond its values at the step's ends
    T_detour: float

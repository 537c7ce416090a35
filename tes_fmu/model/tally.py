"""A run's extremes and sums. They are those of its steps' outputs, so a peak is a mean over a step."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .swing import UNMET_NOTICED, Excursions, Range
from .variables import BY_NAME, OUTPUTS

UNMET_ROUNDING = 1e-9  # of the load
SAME_LOAD, CLEARLY_UNMET = 1e-6, 0.05  # of the load
LITTLE_UNMET = 1e-5  # of the load so far
# What a long step may hide:
PEAK_TOLERANCE = 0.005  # of a peak,
SMALL_PEAK = 1e-3  # or of this share of the largest heat flow;
REVERSAL_TOLERANCE = 1e-3  # of the usual heat flow, in the other direction;
CHARGE_TOLERANCE, BATH_TOLERANCE = 5e-4, 0.02  # beyond the extremes so far
NO_HEAT_FLOW = 1e-6  # W

WATCHED = ("charge_ratio", "T_bath", "Q_flow_ref", "Q_flow_sec", "dp_sec", "Q_flow_out", "Q_flow_in")
_CHARGE, _BATH, _REF, _SEC, _DROP, _STORED = (OUTPUTS.index(BY_NAME[name]) for name in (*WATCHED[:5], "E_stored"))


@dataclass(slots=True)
class Tally:
    """Heat in and out are through either circuit."""

    ranges: Sequence[Range] = field(default_factory=lambda: [Range() for _ in WATCHED])
    E_heat_in: float = 0.0
    E_heat_out: float = 0.0
    E_load: float = 0.0
    E_unmet: float = 0.0
    time_unmet: float = 0.0
    stored_at_start: float = 0.0
    duration: float = 0.0
    steps: float = 0.0
    longest_step: float = 0.0

    def start(self, outputs: Sequence[float]) -> None:
        self.stored_at_start = outputs[_STORED]
        self._watch(outputs)

    def _watch(self, outputs: Sequence[float]) -> tuple[float, float]:
        ref, sec = outputs[_REF], outputs[_SEC]
        flows = _positive_sum(ref, sec), _positive_sum(-ref, -sec)
        for known, value in zip(self.ranges, (outputs[_CHARGE], outputs[_BATH], ref, sec, outputs[_DROP], *flows)):
            if not known.low <= value <= known.high:
                known.widen(value)
        return flows

    def book(self, outputs: Sequence[float], load: float, dt: float, inside: Excursions | None = None) -> None:
        out, into = self._watch(outputs)
        self.E_heat_out += out * dt
        self.E_heat_in += into * dt
        self.E_load += abs(load) * dt
        self.E_unmet += _lacking(load, outputs[_SEC]) * dt
        if inside and _is_timed(load, inside):
            self.time_unmet += inside.time_short
        elif _is_unmet(load, outputs[_SEC]):
            self.time_unmet += dt
        self.duration += dt
        self.steps += 1
        self.longest_step = max(self.longest_step, dt)

    @property
    def lacks_little(self) -> bool:
        """While it does, a few unmet minutes can set a store's size."""
        return self.E_unmet <= LITTLE_UNMET * self.E_load

    def would_miss(self, before: Sequence[float], after: Sequence[float], inside: Excursions, load: float) -> bool:
        """Whether short steps could book what this long one does not: a record, a reversal, or the load's turn."""
        charge, bath, ref_flow, sec_flow, drop, out_flow, in_flow = self.ranges
        ref, sec = inside.ref, inside.sec
        out, into = _positive_sum(after[_REF], after[_SEC]), _positive_sum(-after[_REF], -after[_SEC])
        small = SMALL_PEAK * max(out_flow.high, in_flow.high, out + into) + NO_HEAT_FLOW
        usual = out + into + (self.E_heat_in + self.E_heat_out) / self.duration
        return (
            _beats(ref.high, max(after[_REF], ref_flow.high), small)
            or _beats(-sec.low, -min(after[_SEC], sec_flow.low), small)
            or _beats(_positive_sum(ref.high, sec.high), max(out, out_flow.high), small)
            or _beats(_positive_sum(-ref.low, -sec.low), max(into, in_flow.high), small)
            or _beats(inside.pressure_drop, max(after[_DROP], drop.high), 0.0)
            or max(min(-ref.low, ref.high), min(-sec.low, sec.high)) > REVERSAL_TOLERANCE * usual + NO_HEAT_FLOW
            or (_is_unmet(load, sec.low) != _is_unmet(load, sec.high) and not _is_timed(load, inside))
            or _strays(charge, before[_CHARGE], after[_CHARGE], inside.charge_detour - CHARGE_TOLERANCE)
            or _strays(bath, before[_BATH], after[_BATH], inside.T_detour - BATH_TOLERANCE)
        )


def _positive_sum(a: float, b: float) -> float:
    return max(0.0, a) + max(0.0, b)


def _lacking(load: float, Q_flow_sec: float) -> float:
    """A step with no load lacks nothing, whatever it charges."""
    lack = load + Q_flow_sec if load > 0.0 else -load - Q_flow_sec
    return lack if load and lack > UNMET_ROUNDING * abs(load) else 0.0


def _is_unmet(load: float, Q_flow_sec: float) -> bool:
    return _lacking(load, Q_flow_sec) > UNMET_NOTICED * abs(load)


def _is_timed(load: float, inside: Excursions) -> bool:
    """Whether the valve's windows tell how long this load was unmet. They are too coarse for a slight shortfall."""
    worst = max(_lacking(load, inside.sec.low), _lacking(load, inside.sec.high))
    return abs(load - inside.served) < SAME_LOAD * abs(load) and worst > CLEARLY_UNMET * abs(load)


def _beats(peak: float, record: float, small: float) -> bool:
    return peak > record + PEAK_TOLERANCE * max(abs(record), small)


def _strays(known: Range, start: float, end: float, detour: float) -> bool:
    return max(start, end) + detour > max(known.high, end) or min(start, end) - detour < min(known.low, end)

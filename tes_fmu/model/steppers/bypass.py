"""A store that the fluid flows through, behind a three-way valve.

The valve joins the last zone to the first, so a step is cut into windows with one opening each. A window is tried,
and tried again, until the outlet drifts little within it and its heat is the wanted one or very slightly more. That
surplus is then taken off all that the window changed, so the set point is met to rounding and energy is kept.

A bed whose last zone can help while the others harm makes the valve chatter: it opens, the outlet turns, and it shuts.
Only a part of the flow helps there, so the widest opening is halved at each such turn, and doubled again after a calm.
"""

from collections.abc import Sequence
from math import copysign, exp, log

from ..parts.valves import CLOSING_BAND, LEAST_ORDER, MOST_ORDER
from ..rates import stream_opening
from ..swing import NEARLY_OPEN, Swing
from ..system import Advance, System, too_many_subintervals
from . import zones

MAX_TRIALS = 100_000
SURPLUS = 0.01  # the most that is taken off a window; half of it is aimed at
GUESS_TOLERANCE = 0.03
DRIFT = 0.3  # of the wanted heat flow, between a window's ends,
LEAST_DRIFT = 0.03  # or only the valve's reserve, down to this, so that the moment at which it is fully open is found
OPENINGS_IN_A_WINDOW = 5  # before it is shortened
# Close to the set point the heat can all but jump with the opening, and the search then misses, however short the
# window. After this many misses in a step, each about doubles the share by which a window may fall short, until a calm.
FREE_MISSES = 8
LEAST_WINDOW = 1e-12  # of the step; such a window is kept as it is
WINDOW_AIM = 0.7  # of the allowed drift
WINDOW_GROWTH, WINDOW_CUT = 4.0, 0.1
FREE_TURNS = 8  # in a step, before they count as chatter
CALM = 0.005  # of the step


def advance(
    system: System, start_h: Sequence[float], start_bath_h: Sequence[float], melted: list[float], dt: float
) -> Advance:
    if system.mixing is None:
        return zones.advance(system, start_h, start_bath_h, melted, dt)[0]
    wanted, layer_h, bath_h = system.mixing.wanted, list(start_h), list(start_bath_h)
    # Below, gains count toward the set point.
    sign, aim = copysign(1.0, wanted) * bool(wanted), abs(wanted) * (1.0 + SURPLUS / 2)
    band = CLOSING_BAND * system.bath.flow_properties(system.sec.T_in)[0]
    swing = system.swing
    offered = sign * (swing.outlet - system.sec.h_in) if swing else 0.0
    if NEARLY_OPEN * offered > aim:
        opening = aim / offered
    else:
        opening = stream_opening(system, layer_h, bath_h, melted, False, GUESS_TOLERANCE)
        opening = min(opening * (1.0 + SURPLUS / 2), 1.0)
    sec_sum = pcm_heat = ambient_heat = opened = before = step = 0.0
    remaining, span, count, tries, order = dt, dt, 0, 0, 1.0
    widest, turns, calm, misses, lacking = 1.0, 0, 0.0, 0, 0.0
    if swing:
        swing.widest = opening

    for _ in range(MAX_TRIALS):
        system.open_store(opening)
        new_melted = melted.copy()
        system.swing = inside = None if swing is None else Swing()
        window, ends = zones.advance(system, layer_h, bath_h, new_melted, span)
        first, last = sign * ends[0], sign * ends[1]
        ratio = opening * window.sec_sum / (wanted * span) if opening else 0.0
        is_met = opening == 0.0 or (ratio <= 1.0 + SURPLUS and (ratio >= 1.0 - lacking or opening == widest))
        # The flow itself turns the outlet the wrong way. If it does so from the start, no shorter window would help.
        if opening and (first < -0.5 * band or (first <= 0.0 and ratio <= 0.0 and not is_met)):
            opening, tries = 0.0, 0
            continue
        strain = _strain(opening, widest, ratio, first, last, abs(wanted), band)
        if not is_met and strain <= 1.0 and ratio > 0.0 and tries < OPENINGS_IN_A_WINDOW:
            error = log(ratio / (1.0 + SURPLUS / 2))
            if tries:
                order = min(max((error - before) / step, LEAST_ORDER), MOST_ORDER)
            to_open = log(widest / opening)
            step, before, tries = min(-error / order, to_open), error, tries + 1
            opening = widest if step == to_open else opening * exp(step)
            continue
        if (strain > 1.0 or not is_met) and span > LEAST_WINDOW * dt:
            if strain <= 1.0 and (misses := misses + 1) > FREE_MISSES:
                lacking = 2.0 * lacking + SURPLUS
            span *= max(WINDOW_AIM / max(strain, 1.4), WINDOW_CUT)
            tries = 0
            continue

        kept = 1.0 / max(ratio, 1.0)
        layer_h = [old + kept * (new - old) for old, new in zip(layer_h, window.layer_h)]
        bath_h = [old + kept * (new - old) for old, new in zip(bath_h, window.bath_h)]
        melted[:] = new_melted
        sec_sum, opened = sec_sum + kept * opening * window.sec_sum, opened + kept * opening * span
        pcm_heat, ambient_heat = pcm_heat + kept * window.pcm_heat, ambient_heat + kept * window.ambient_heat
        count += window.subintervals
        if swing and inside:
            swing.add_window(inside, system.mixing, opening, ratio, span)
        remaining -= span
        if remaining <= 0.0:
            return Advance(layer_h, bath_h, 0.0, sec_sum, pcm_heat, ambient_heat, count, sec_opened=opened)
        calm += span
        if opening and last <= 0.0:
            turns, calm = turns + 1, 0.0
            widest = 0.5 * opening if turns > FREE_TURNS else widest
        elif calm > CALM * dt:
            widest, calm, lacking = min(2.0 * widest, 1.0), 0.0, 0.0
        next_span = min(span * WINDOW_AIM / max(strain, WINDOW_AIM / WINDOW_GROWTH), remaining)
        expected = max(last + 0.5 * (last - first) * next_span / span, 0.5 * last)
        opening, span, tries = min(aim / expected, widest) if last > 0.0 else 0.0, next_span, 0
    raise too_many_subintervals(dt, MAX_TRIALS)


def _strain(
    opening: float, widest: float, ratio: float, first: float, last: float, wanted: float, band: float
) -> float:
    """Above 1, the window is too long for one opening. `first` and `last` are the store's gains at its ends."""
    if opening == 0.0:  # it must open once the store can help
        return max(last - first, 0.0) / (band + max(-first, 0.0))
    # and shut once it cannot
    harm = max(first - min(last, ratio * wanted / opening), 0.0) / (0.5 * band + max(first, 0.0))
    if opening == widest and ratio < 1.0:  # and throttle once the store gives more than is wanted
        return max(harm, abs(last - first) / (band + LEAST_DRIFT * wanted + max(wanted - min(first, last), 0.0)))
    allowed = min(max(widest / opening - 1.0, LEAST_DRIFT), DRIFT)
    return max(harm, abs(last - first) / (band + allowed * max(first, last)))

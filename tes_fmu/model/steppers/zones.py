"""A store that the secondary fluid flows through, zone after zone.

Zones couple one way only, so each takes its own subintervals through the whole step, against what the one before
handed on. The cost is then linear in the zones.
"""

from collections.abc import Sequence

from ..parts.pipes import TRICKLE
from ..system import Advance, System
from .accelerated import advance_zone
from .drives import Stream
from .trace import Trace


def advance(
    system: System, start_h: Sequence[float], start_bath_h: Sequence[float], melted: list[float], dt: float
) -> tuple[Advance, tuple[float, float]]:
    """With `system.store_flow` through the store. Also the J/kg that it gains at the start and at the end."""
    layers, order = len(start_h) // len(start_bath_h), system.flow_order
    layer_h, bath_h = list(start_h), list(start_bath_h)
    sec_sum = pcm_heat = ambient_heat = 0.0
    most, flows = 0, system.store_flow >= TRICKLE
    inflow, h_in = Trace(), system.sec.h_in - system.bath.h_melt
    inflow.append(dt, h_in, h_in, h_in)
    for zone in order:
        outflow = Trace() if flows and zone != order[-1] else None
        stream, own = Stream(system, inflow, outflow), slice(zone * layers, (zone + 1) * layers)
        shares = melted[own]
        done = advance_zone(system, stream, layer_h[own], bath_h[zone], shares, dt)
        layer_h[own], bath_h[zone], melted[own] = done.layer_h, done.bath_h[0], shares
        # At rest every zone sees the store's inlet, and the outlet is the last one's.
        sec_sum = sec_sum + done.sec_sum if flows else done.sec_sum
        pcm_heat, ambient_heat = pcm_heat + done.pcm_heat, ambient_heat + done.ambient_heat
        most = max(most, done.subintervals)
        inflow = outflow or inflow
    ends = (stream.first_outlet - h_in, stream.last_outlet - h_in)
    return Advance(layer_h, bath_h, 0.0, sec_sum, pcm_heat, ambient_heat, most), ends

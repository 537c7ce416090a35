"""The `reference` stepper: the paper's section 3, explicit Euler on every layer."""

from bisect import bisect_right
from collections.abc import Sequence

from ..system import Advance, System, too_many_subintervals

EULER_STEP = 2.0  # s
MAX_SUBINTERVALS = 2_000_000


def advance(
    system: System, start_h: Sequence[float], start_bath_h: Sequence[float], melted_shares: list[float], dt: float
) -> Advance:
    pcm, capsule, bath = system.pcm, system.capsule, system.bath
    kinks, segments, potential = pcm.kink_h, pcm.segments, capsule.potential
    solid_volume, expansion = capsule.solid_volume, capsule.liquid_volume - capsule.solid_volume
    k_solid, k_rise = pcm.k_solid / capsule.shape.scale, (pcm.k_liquid - pcm.k_solid) / capsule.shape.scale
    layer_capacity = capsule.layer_mass * pcm.cp_least
    layer_h, bath_h = list(start_h), start_bath_h[0]
    ref_sum = sec_sum = pcm_heat = ambient_heat = ref_opened = sec_opened = 0.0
    remaining, count = dt, 0
    T_bath = system.bath_temperature(bath_h)

    while remaining > 0.0:
        now = system.exchange(T_bath)

        # Equation (2): a layer's node is at its outer radius, so its own shell leads to the next inward.
        inward = []
        volume = inner_potential = T_inner = inner_conductance = stiffest = 0.0
        for h in layer_h:
            segment = segments[bisect_right(kinks, h)]
            above = h - segment.h_base
            T = segment.T_base + segment.slope * above
            melted = segment.melted_base + segment.melting * above
            is_core = volume == 0.0
            volume += solid_volume + melted * expansion
            outer_potential = potential(volume)
            if not is_core:
                conductance = (k_solid + melted * k_rise) / (outer_potential - inner_potential)
                inward.append(conductance * (T - T_inner))
                if conductance + inner_conductance > stiffest:
                    stiffest = conductance + inner_conductance
                inner_conductance = conductance
            inner_potential, T_inner = outer_potential, T
        surface = capsule.surface_conductance(now.convection, 0.0, T_bath - T_inner)
        surface_flow = surface * (T_bath - T_inner)  # equation (3)
        inward.append(surface_flow)

        # No node may pass its neighbours. A coil's slope can be twice its chord.
        stable = min(
            EULER_STEP,
            layer_capacity / max(stiffest, inner_conductance + surface),
            now.capacity / (capsule.count * surface + 2.0 * now.chord),
        )
        if remaining > stable * (MAX_SUBINTERVALS - count):
            raise too_many_subintervals(dt, MAX_SUBINTERVALS)
        span = min(stable, remaining)

        per_mass = span / capsule.layer_mass
        passed_on = 0.0
        for k, received in enumerate(inward):
            layer_h[k] += (received - passed_on) * per_mass
            passed_on = received
        to_capsules = capsule.count * surface_flow
        bath_h -= (now.outflow + to_capsules) * span / bath.mass  # equation (1)
        ref_sum += now.ref_gain * span
        sec_sum += now.sec_gain * span
        if system.has_valves:
            ref_opening, sec_opening = system.openings(T_bath, now.convection, now.ref_gain, now.sec_gain)
            ref_opened, sec_opened = ref_opened + ref_opening * span, sec_opened + sec_opening * span
        pcm_heat += to_capsules * span
        ambient_heat += bath.UA_ambient * (T_bath - system.T_ambient) * span
        T_bath = system.bath_temperature(bath_h)
        remaining -= span
        count += 1
    return Advance(layer_h, [bath_h], ref_sum, sec_sum, pcm_heat, ambient_heat, count, ref_opened, sec_opened)

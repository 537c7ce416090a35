"""The `paper` stepper: section 4 as printed, a steady shell around one latent layer."""

from collections.abc import Sequence
from math import ceil, expm1

from ..parts.films import Convection
from ..system import Advance, System, too_many_subintervals

LONGEST_PART = 300.0  # s, the paper's limit
BATH_TIME_CONSTANTS = 1.25  # the most in one part; explicit Euler on the bath diverges at 2
MAX_PARTS = 2_000_000


def advance(
    system: System, start_h: Sequence[float], start_bath_h: Sequence[float], melted_shares: list[float], dt: float
) -> Advance:
    capsule, bath = system.capsule, system.bath
    layer_h, bath_h = [*start_h], start_bath_h[0]
    ref_sum = sec_sum = pcm_heat = ambient_heat = ref_opened = sec_opened = 0.0
    remaining, count = dt, 0
    T_bath = system.bath_temperature(bath_h)

    while remaining > 0.0:
        # The coils' heat flows are held over each part of the step.
        now = system.exchange(T_bath)
        ambient_flow = bath.UA_ambient * (T_bath - system.T_ambient)
        T_start, part, left = T_bath, 0.0, 0.0
        while True:
            front, conductance, shell = _find_front(system, layer_h, T_bath, now.convection)
            if not part:
                stable = BATH_TIME_CONSTANTS * now.capacity / (capsule.count * conductance + now.chord)
                limit = stable if stable < LONGEST_PART else LONGEST_PART
                part = left = remaining if remaining <= limit else _equal_part(remaining, limit, dt)
            if front < 0:
                span, heat = left, _advance_lump(system, layer_h, T_bath, conductance, left)
            else:
                span, heat = _advance_front(system, layer_h, front, shell, T_bath, conductance, left)
            heat *= capsule.count
            bath_h -= (now.outflow * span + heat) / bath.mass  # equation (1)
            T_bath = system.bath_temperature(bath_h)
            pcm_heat += heat
            count += 1
            left -= span  # equation (23)
            if left <= 0.0:
                break
        ref_sum += now.ref_gain * part
        sec_sum += now.sec_gain * part
        if system.has_valves:
            ref_opening, sec_opening = system.openings(T_start, now.convection, now.ref_gain, now.sec_gain)
            ref_opened, sec_opened = ref_opened + ref_opening * part, sec_opened + sec_opening * part
        ambient_heat += ambient_flow * part
        remaining -= part
    return Advance(layer_h, [bath_h], ref_sum, sec_sum, pcm_heat, ambient_heat, count, ref_opened, sec_opened)


def _equal_part(remaining: float, limit: float, dt: float) -> float:
    parts = ceil(remaining / limit - 1e-9)
    if parts > MAX_PARTS:
        raise too_many_subintervals(dt, MAX_PARTS)
    return remaining / parts


def _find_front(
    system: System, layer_h: list[float], T_bath: float, convection: Convection
) -> tuple[int, float, list[float]]:
    """Steps 1 and 2: the outermost layer that the bath can still freeze or melt, or -1.

    Also the W/K from the bath to it, and the K/W from it to the node of each layer outside.
    """
    pcm, capsule = system.pcm, system.capsule
    latent_heat = pcm.latent_heat
    front = len(layer_h) - 1
    if T_bath < pcm.T_melt:
        while front >= 0 and layer_h[front] <= 0.0:
            front -= 1
        shell_volume, resistivity = capsule.solid_volume, capsule.solid_resistivity
    else:
        while front >= 0 and layer_h[front] >= latent_heat:
            front -= 1
        shell_volume, resistivity = capsule.liquid_volume, capsule.liquid_resistivity
    if front < 0:
        difference = T_bath - pcm.temperature(sum(layer_h) / len(layer_h))
        return front, capsule.surface_conductance(convection, 0.0, difference), []

    melted_heat = 0.0
    for h in layer_h[: front + 1]:
        if h > 0.0:
            melted_heat += h if h < latent_heat else latent_heat
    expansion = capsule.liquid_volume - capsule.solid_volume
    volume = (front + 1) * capsule.solid_volume + expansion * melted_heat / latent_heat
    potential = capsule.potential
    at_front = potential(volume)
    shell = []
    resistance = 0.0
    for _ in layer_h[front + 1 :]:
        volume += shell_volume
        resistance = resistivity * (potential(volume) - at_front)
        shell.append(resistance)
    return front, capsule.surface_conductance(convection, resistance, T_bath - pcm.T_melt), shell


def _advance_front(
    system: System, layer_h: list[float], front: int, shell: list[float], T_bath: float, conductance: float, left: float
) -> tuple[float, float]:
    """Steps 3 to 6: hold the heat flow until the front's layer or the time runs out. Returns s and J."""
    pcm, mass = system.pcm, system.capsule.layer_mass
    flow = conductance * (T_bath - pcm.T_melt)  # equation (15)
    if flow == 0.0:
        return left, 0.0
    end, cp = (0.0, pcm.cp_solid) if flow < 0.0 else (pcm.latent_heat, pcm.cp_liquid)
    span = mass * (end - layer_h[front]) / flow  # equations (21) and (22)
    if span > left:
        span = left
        layer_h[front] += flow * span / mass  # equations (16) and (17)
    else:
        layer_h[front] = end
    rise = cp * flow
    for resistance in shell:
        front += 1
        layer_h[front] = end + rise * resistance  # equations (19) and (20)
    return span, flow * span


def _advance_lump(system: System, layer_h: list[float], T_bath: float, conductance: float, span: float) -> float:
    """With no front left, the capsule nears the bath's temperature as one lump. Returns J."""
    pcm, layers = system.pcm, len(layer_h)
    mass, h = system.capsule.layer_mass * layers, sum(layer_h) / layers
    cp = pcm.cp_solid if T_bath < pcm.T_melt else pcm.cp_liquid
    rise = -expm1(-conductance * span / (mass * cp)) * cp * (T_bath - pcm.temperature(h))
    layer_h[:] = [h + rise] * layers
    return mass * rise

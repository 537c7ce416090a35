"""The heat network as derivatives: instantaneous outputs, and the Model Exchange FMU's equations."""

from collections.abc import Sequence
from typing import NamedTuple

from .drives import reach
from .network import Network
from .system import System

# J/kg gained by the refrigerant and the secondary fluid, W to the capsules and to ambient, subintervals.
Flows = tuple[float, float, float, float, int]
FLOW_COUNT = 5


class Rates(NamedTuple):
    layer_h: list[float]  # W/kg, zone by zone
    bath_h: list[float]
    flows: Flows


def rates(system: System, layer_h: Sequence[float], bath_h: Sequence[float], smooth: bool) -> Rates:
    capsule, bath, layers = system.capsule, system.bath, len(layer_h) // len(bath_h)
    layer_rates, bath_rates = [0.0] * len(layer_h), [0.0] * len(bath_h)
    stream_gain = pcm_flow = ambient_flow = 0.0
    for zone in system.flow_order:
        T_bath = bath.temperature(bath_h[zone])
        capacity, convection, ref_gain, sec_gain, _, outflow, _ = system.exchange(T_bath)
        network = Network(capsule, layer_h[zone * layers : (zone + 1) * layers], T_bath, 0.0, smooth)
        T, faces = network.T, network.conductances(network.h, network.T, convection)
        passed_on = core_loss = capsule.UA_core * (T[0] - system.T_ambient)
        for i, face in enumerate(faces):
            received = face * (T[i + 1] - T[i])
            layer_rates[zone * layers + network.first + i] = (received - passed_on) / capsule.layer_mass
            passed_on = received
        if system.passage is not None:
            excess = bath_h[zone] - (system.sec.h_in - bath.h_melt + stream_gain)
            gain = excess * reach(system, network, faces, T, excess, capacity / bath.mass)
            outflow += system.store_flow * gain
            stream_gain += gain
        bath_rates[zone] = -(outflow + capsule.count * passed_on) / bath.mass
        pcm_flow += capsule.count * passed_on
        ambient_flow += bath.UA_ambient * (T_bath - system.T_ambient) + capsule.count * core_loss
    return Rates(layer_rates, bath_rates, (ref_gain, sec_gain + stream_gain, pcm_flow, ambient_flow, 0))

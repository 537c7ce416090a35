"""The heat network as derivatives: instantaneous outputs, and the Model Exchange FMU's equations."""

from collections.abc import Sequence
from typing import NamedTuple

from .network import Network
from .system import System

# J/kg gained by the refrigerant and the secondary fluid, W to the capsules and to ambient, subintervals.
Flows = tuple[float, float, float, float, int]
FLOW_COUNT = 5


class Rates(NamedTuple):
    layer_h: list[float]  # W/kg
    bath_h: float
    flows: Flows


def rates(system: System, layer_h: Sequence[float], T_bath: float, smooth: bool) -> Rates:
    capsule = system.capsule
    _, convection, ref_gain, sec_gain, _, outflow, _ = system.exchange(T_bath)
    network = Network(capsule, layer_h, T_bath, 0.0, smooth)
    layer_rates = [0.0] * network.first
    passed_on = 0.0
    for i, face in enumerate(network.conductances(network.h, network.T, convection)):
        received = face * (network.T[i + 1] - network.T[i])
        layer_rates.append((received - passed_on) / capsule.layer_mass)
        passed_on = received
    pcm_flow = capsule.count * passed_on
    ambient_flow = system.bath.UA_ambient * (T_bath - system.T_ambient)
    flows = (ref_gain, sec_gain, pcm_flow, ambient_flow, 0)
    return Rates(layer_rates, -(outflow + pcm_flow) / system.bath.mass, flows)

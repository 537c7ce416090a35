"""The outputs, computed from the state and the flows that led to it."""

from collections.abc import Sequence

from .rates import Flows
from .system import System


def output_values(
    system: System, layer_h: Sequence[float], bath_h: float, energies: Sequence[float], flows: Flows
) -> list[float]:
    """In the order of `variables.OUTPUTS`, then of `variables.layer_outputs`."""
    pcm, capsule, bath, ref, sec = system.pcm, system.capsule, system.bath, system.ref, system.sec
    ref_gain, sec_gain, pcm_flow, ambient_flow, subintervals = flows
    T_bath = bath.temperature(bath_h)
    melted = cold = 0.0
    for h in layer_h:
        melted += pcm.melted(h)
        cold += pcm.latent_heat - h
    T_ref_out = ref.outlet_temperature(ref_gain)
    return [
        min(max(1.0 - melted / len(layer_h), 0.0), 1.0),
        T_bath,
        ref.flow * ref_gain + 0.0,  # adding 0 turns -0.0 into 0.0
        sec.flow * sec_gain + 0.0,
        pcm_flow + 0.0,
        ambient_flow + 0.0,
        ref.host_h_in + ref_gain,
        T_ref_out,
        max(T_ref_out - ref.isobar.T_dew, 0.0),
        sec.outlet_temperature(sec_gain),
        ref.T_in,
        ref.gain(T_bath, bath.properties(T_bath)[1])[1] if ref.flow else 0.0,
        *energies,
        capsule.count * capsule.layer_mass * cold - bath.mass * bath_h,
        subintervals,
        sec.pressure_drop(T_bath),
        *layer_h,
        *map(pcm.temperature, layer_h),
    ]

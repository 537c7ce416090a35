"""A tank that is stepped in Python. `kernel.tank` has its twin, and `kernel.engines` the public face of both."""

from typing import NamedTuple

from . import accelerated, paper, reference
from .design import Design
from .errors import TankError
from .outputs import output_values
from .rates import Flows, rates
from .system import System
from .variables import MAX_STEP, METHODS, STEP, Inputs, outputs_of

STEPPERS = (accelerated.advance, paper.advance, reference.advance)  # in the order of METHODS
NO_TIME = 1e-100  # s; a shorter step changes no digit of the state, and counts as 0


class State(NamedTuple):
    """All that changes in a tank. It is immutable, so keeping one is saving it."""

    layer_h: tuple[float, ...]  # J/kg, innermost first
    bath_h: float  # J/kg above the bath at the melting point
    E_ref: float
    E_sec: float
    E_ambient: float
    inputs: tuple[float, ...]  # of the last step, in the order of Inputs
    flows: Flows | None  # means over the last step; None before the first


def check_state(state: State, design: Design) -> None:
    if len(state.layer_h) != design.layers:
        raise TankError(f"The state has capsule.layers = {len(state.layer_h)}; this tank has {design.layers}.")


class PythonTank:
    def __init__(self, design: Design) -> None:
        self.design = design
        self._system = System(design)
        method = int(design.parameters["method"])
        if METHODS[method] == "paper" and self._system.pcm.melting_range > 0.0:
            raise TankError(
                "method = paper needs a sharp melting point, but pcm.melting_range = "
                f"{self._system.pcm.melting_range:.9g} K; set that to 0 or use accelerated or reference."
            )
        self._advance = STEPPERS[method]
        self.output_names = tuple(variable.name for variable in outputs_of(design))
        bath_h = self._system.bath.enthalpy(design.parameters["start.T"])
        self._state = State(self._start_enthalpies(), bath_h, 0.0, 0.0, 0.0, tuple(Inputs()), None)

    def _start_enthalpies(self) -> tuple[float, ...]:
        pcm, layers = self._system.pcm, self.design.layers
        frozen, T = self.design.parameters["start.charge_ratio"], self.design.parameters["start.T"]
        if (frozen == 0.0 and pcm.kink_T[-1] < T) or (frozen == 1.0 and pcm.kink_T[0] > T):
            return (pcm.enthalpy(T, True),) * layers
        return tuple(pcm.enthalpy_at_share((1.0 - frozen) * layers - k) for k in range(layers))

    def step(self, dt: float, inputs: tuple[float, ...]) -> None:
        """`inputs` are in the order of `Inputs`. A refused step leaves the state as it was."""
        system = self._system
        if inputs != system.inputs:
            system.connect(inputs)
        if not NO_TIME < dt <= MAX_STEP:
            STEP.check(dt)
            return
        dt = float(dt)
        layer_h, bath_h, E_ref, E_sec, E_ambient, _, _ = self._state
        new_h, bath_h, ref_sum, sec_sum, pcm_heat, ambient_heat, count = self._advance(system, layer_h, bath_h, dt)
        ref, sec, ref_gain, sec_gain = system.ref, system.sec, ref_sum / dt, sec_sum / dt
        if ref.flow:
            ref.check_outlet(ref_gain)
            E_ref += ref.flow * ref_sum
        if sec.flow:
            sec.check_outlet(sec_gain)
            E_sec += sec.flow * sec_sum
        flows = (ref_gain, sec_gain, pcm_heat / dt, ambient_heat / dt, count)
        state = (tuple(new_h), bath_h, E_ref, E_sec, E_ambient + ambient_heat, inputs, flows)
        self._state = tuple.__new__(State, state)  # half the cost of State(...)

    @property
    def state(self) -> State:
        return self._state

    @state.setter
    def state(self, state: State) -> None:
        check_state(state, self.design)
        self._state = state

    def connect(self, inputs: Inputs) -> None:
        """Show the outputs' instantaneous values under these inputs, as an FMU's initialization does."""
        self._system.connect(inputs)
        self._state = self._state._replace(inputs=tuple(inputs), flows=None)

    def output_values(self) -> list[float]:
        """The outputs in the order of `output_names`."""
        system = self._system
        layer_h, bath_h, E_ref, E_sec, E_ambient, inputs, flows = self._state
        if inputs != system.inputs:
            system.connect(inputs)
        if flows is None:
            flows = rates(system, layer_h, system.bath_temperature(bath_h), smooth=False).flows
            system.ref.check_outlet(flows[0])
            system.sec.check_outlet(flows[1])
        return output_values(system, layer_h, bath_h, (E_ref, E_sec, E_ambient), flows)

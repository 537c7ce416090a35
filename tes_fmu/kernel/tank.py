"""The twin of `model.tank.PythonTank`, on the compiled kernel. Travels inside the FMU."""

import struct
from array import array
from collections.abc import Sequence
from ctypes import CDLL, addressof, c_double
from typing import NoReturn

from ..model.design import Design
from ..model.errors import TankError
from ..model.materials.memory import remembers
from ..model.system import checked_inputs
from ..model.tank import NO_TIME, State, fitted_state
from ..model.variables import INPUTS, Inputs, enthalpy_states, inputs_of, outputs_of, start_inputs
from .binding import Packed, TankHead, Watch
from .layout import value_layout
from .packing import packed

_PACK_INPUTS = struct.Struct(f"{len(INPUTS)}d").pack_into


class CompiledTank:
    def __init__(self, design: Design, kernel: CDLL) -> None:
        self.design, self.kernel = design, kernel
        self.output_names = tuple(variable.name for variable in outputs_of(design))
        layout = value_layout(design)
        self.entries = entries = {variable.name: entry for entry, variable in enumerate(layout)}
        self._values = array("d", [design.parameters.get(variable.name, 0.0) for variable in layout])
        self._outputs = slice(entries[self.output_names[0]], entries[self.output_names[-1]] + 1)
        self._subintervals = self.output_names.index("subintervals")
        states = enthalpy_states(design.layers, design.zones)
        self._layer_h = slice(entries[states[0].name], entries[states[-design.zones - 1].name] + 1)
        self._further_bath_h = slice(entries[states[-design.zones].name] + 1, entries[states[-1].name] + 1)
        count = design.zones * design.layers if remembers(design.parameters, design.freezing_curve) else 0
        self._melted = slice(len(layout) - count, len(layout))
        self._scalar_states = [entries[name] for name in (states[-design.zones].name, "E_ref", "E_sec", "E_ambient")]

        self._parts = packed(design)  # the kernel points into these
        pointers = [Packed(name.encode(), numbers.buffer_info()[0]) for name, numbers in self._parts]
        self._pointers = (Packed * len(pointers))(*pointers)
        self._memory = (c_double * (kernel.kernel_size(self._pointers) // 8 + 1))()
        self._head = TankHead.from_buffer(self._memory)
        self.addresses = (addressof(self._memory), self._values.buffer_info()[0])
        self._step, self._watch = kernel.kernel_step, Watch()
        if not kernel.kernel_start(*self.addresses, self._pointers, self._watch.must_stop):
            self.refuse()
        self._inputs: tuple[float, ...] = tuple(start_inputs(design))
        self._has_flows = self._has_outputs = False

    def refuse(self) -> NoReturn:
        """Raise what the kernel's last call refused, or what interrupted it."""
        if self._watch.raised:
            raise self._watch.raised.pop()
        raise TankError(self._head.error.decode(errors="replace"))

    def _put(self, inputs: Sequence[float]) -> None:
        try:
            _PACK_INPUTS(self._values, 0, *inputs)
        except struct.error:
            checked_inputs(inputs_of(self.design), inputs)
            raise

    def step(self, dt: float, inputs: tuple[float, ...]) -> None:
        self._put(inputs)
        takes_time = dt > NO_TIME
        tank, values = self.addresses
        if not self._step(tank, values, float(dt)):
            self.refuse()
        if takes_time:
            self._inputs = inputs
            self._has_flows = self._has_outputs = True

    @property
    def state(self) -> State:
        values, flows = self._values, None
        if self._has_flows:
            means = self._head.flows[:]
            flows = (*means[:4], int(means[4]), *means[5:])
        scalars, further = [values[entry] for entry in self._scalar_states], tuple(values[self._further_bath_h])
        return State._make(
            (tuple(values[self._layer_h]), *scalars, self._inputs, flows, further, tuple(values[self._melted]))
        )

    @state.setter
    def state(self, state: State) -> None:
        state = fitted_state(state, self.design)
        self._values[self._layer_h] = array("d", state.layer_h)
        self._values[self._further_bath_h] = array("d", state.further_bath_h)
        self._values[self._melted] = array("d", state.melted)
        for entry, value in zip(self._scalar_states, (state.bath_h, state.E_ref, state.E_sec, state.E_ambient)):
            self._values[entry] = value
        if state.flows is not None:
            self._head.flows[:] = state.flows
        self._inputs, self._has_flows, self._has_outputs = state.inputs, state.flows is not None, False

    def connect(self, inputs: Inputs) -> None:
        self._put(inputs)
        if not self.kernel.kernel_connect(*self.addresses):
            self.refuse()
        self._inputs = tuple(inputs)
        self._has_flows = self._has_outputs = False

    def take_over(self) -> None:
        """Go on from where steps that were taken inside the kernel have left the values."""
        self._inputs = tuple(self._values[: len(INPUTS)])
        self._has_flows = self._has_outputs = True

    def _show(self) -> None:
        self._put(self._inputs)
        if not (self.kernel.kernel_show if self._has_flows else self.kernel.kernel_evaluate)(*self.addresses):
            self.refuse()
        self._has_outputs = True

    def output_values(self) -> list[float]:
        if not self._has_outputs:
            self._show()
        values = self._values[self._outputs].tolist()
        values[self._subintervals] = int(values[self._subintervals])
        return values

    def output(self, place: int) -> float:
        """The one at this place in `output_names`."""
        if not self._has_outputs:
            self._show()
        value = self._values[self._outputs.start + place]
        return int(value) if place == self._subintervals else value

"""The choice between the compiled kernel and the Python model, and the public `Tank` that hides it."""

import copyreg
import warnings
from functools import cache
from threading import RLock
from typing import Any

from ..model.design import Design
from ..model.errors import TankError, unknown
from ..model.tank import PythonTank, State
from ..model.variables import METHODS, Inputs, start_inputs
from .library import Kernel, find_kernel
from .pickles import plain_state, plain_tank, state_from, tank_from
from .tank import CompiledTank

ENGINES = ("auto", "compiled", "python")
_CURE = "Install a C compiler, or the package ziglang."
_START = Inputs()

Engine = CompiledTank | PythonTank


def check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise unknown("engine", str(engine), ENGINES)


def kernel_for(engine: str, method: float = 0) -> Kernel | None:
    """None stands for the Python model."""
    check_engine(engine)
    if engine == "compiled" and method:
        raise TankError(f"engine = compiled has only method = {METHODS[0]}; {METHODS[int(method)]} runs in Python.")
    if engine == "python" or method:
        return None
    kernel = find_kernel()
    if isinstance(kernel, Kernel):
        return kernel
    if engine == "compiled":
        raise TankError(f"engine = compiled cannot be had: {kernel}. {_CURE}")
    _note_once(kernel)
    return None


@cache
def _note_once(reason: str) -> None:
    warnings.warn(f"Using the Python model, which is much slower than the kernel: {reason}. {_CURE}", stacklevel=2)


def make_engine(design: Design, engine: str = "auto") -> Engine:
    kernel = kernel_for(engine, design.parameters["method"])
    return PythonTank(design) if kernel is None else CompiledTank(design, kernel.functions)


class Tank:
    """A latent heat store. Make one with `tes_fmu.make_tank`. Threads that share one take turns."""

    _OWN = ("design", "output_names", "_wanted", "_engine", "_places", "_start_h", "_turn")

    def __init__(self, design: Design, engine: str = "auto") -> None:
        self.design, self._wanted = design, engine
        self._engine = make_engine(design, engine)
        self.output_names = self._engine.output_names
        self._places = {name: place for place, name in enumerate(self.output_names)}
        self._start_h = start_inputs(design).h_ref_in
        self._turn = RLock()

    @property
    def engine(self) -> str:
        """What steps this tank: "compiled" or "python"."""
        return "compiled" if isinstance(self._engine, CompiledTank) else "python"

    def step(
        self,
        dt: float,
        m_flow_ref: float = _START.m_flow_ref,
        m_flow_sec: float = _START.m_flow_sec,
        p_ref: float = _START.p_ref,
        h_ref_in: float | None = None,
        T_sec_in: float = _START.T_sec_in,
        T_ambient: float = _START.T_ambient,
        T_sec_set: float = _START.T_sec_set,
        superheat_set: float = _START.superheat_set,
    ) -> None:
        """Advance by `dt` seconds with constant inputs, in SI units. An omitted one has its start value.

        Bad input raises `TankError` and leaves the state as it was.
        """
        h_ref_in = self._start_h if h_ref_in is None else h_ref_in
        inputs = (m_flow_ref, m_flow_sec, p_ref, h_ref_in, T_sec_in, T_ambient, T_sec_set, superheat_set)
        with self._turn:
            self._engine.step(dt, inputs)

    @property
    def state(self) -> State:
        """The present state. Assign an earlier one to roll back, or one from the other engine."""
        with self._turn:
            return self._engine.state

    @state.setter
    def state(self, state: State) -> None:
        with self._turn:
            self._engine.state = state

    def connect(self, inputs: Inputs) -> None:
        """Show the outputs' instantaneous values under these inputs, as an FMU's initialization does."""
        with self._turn:
            self._engine.connect(Inputs(*inputs))

    def copy(self) -> "Tank":
        """An independent tank in the same state."""
        twin = Tank(self.design, self._wanted)
        twin.state = self.state
        return twin

    @property
    def outputs(self) -> dict[str, float]:
        """Every output by name: as the last step left it, or its instantaneous value before the first."""
        with self._turn:
            return dict(zip(self.output_names, self._engine.output_values()))

    def output(self, name: str) -> float:
        """`outputs[name]`, without building the others."""
        try:
            place = self._places[name]
        except (KeyError, TypeError):
            raise unknown("output", str(name), self.output_names) from None
        with self._turn:
            return self._engine.output(place)

    def output_values(self) -> list[float]:
        """The outputs in the order of `output_names`."""
        with self._turn:
            return self._engine.output_values()

    def __getstate__(self) -> dict[str, Any]:
        attributes = {name: value for name, value in vars(self).items() if name not in self._OWN}
        return plain_tank(self.design, self._wanted, self.state, attributes)

    def __setstate__(self, plain: dict[str, Any]) -> None:
        design, engine, state, attributes = tank_from(plain)
        Tank.__init__(self, design, engine)
        self.state = state
        vars(self).update(attributes)

    @classmethod
    def load_state(cls, plain: dict[str, Any]) -> State:
        """What a pickle of `tank.state` calls."""
        return state_from(plain)


# Pickles name nothing but the public class. Released ones name it here.
Tank.__module__ = "tes_fmu"
copyreg.pickle(State, lambda state: (Tank.load_state, (plain_state(state),)))

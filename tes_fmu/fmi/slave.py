"""The pythonfmu slave: each call of its binary, passed to an `Instance`. Travels inside the FMU."""

from collections.abc import Sequence
from typing import Any, ClassVar

from pythonfmu.fmi2slave import Fmi2Slave

from ..model.design import Design
from ..model.tank import PythonTank
from .carried_kernel import compiled_tanks
from .instance import Engine, Instance, no_such_variable
from .snapshot import Snapshot, deserialize, identity, serialize
from .workarounds import adopt, fails_loudly, tell


class TankSlave(Fmi2Slave):  # type: ignore[misc]
    """It registers no variables: pythonfmu would number them in order, and ours never change."""

    design: ClassVar[Design]
    wants_kernel: ClassVar[bool]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._compiled = compiled_tanks(self.resources) if self.wants_kernel else ""
        self.instance = Instance(self.design, self._make_tank)
        adopt(self)

    def _make_tank(self, design: Design) -> Engine:
        if not self.wants_kernel or design.parameters["method"]:
            return PythonTank(design)
        if isinstance(self._compiled, str):
            tell(self, f"Using the Python model, which is slower than the compiled kernel: {self._compiled}.")
            return PythonTank(design)
        tank = self._compiled(design)
        self.log("Running on the compiled kernel.")
        return tank

    @fails_loudly
    def setup_experiment(self, start_time: float, stop_time: float | None, tolerance: float | None) -> None:
        self.instance.setup_experiment(start_time)

    @fails_loudly
    def enter_initialization_mode(self) -> None:
        self.instance.enter_initialization()

    @fails_loudly
    def exit_initialization_mode(self) -> None:
        self.instance.exit_initialization()

    @fails_loudly
    def do_step(self, current_time: float, step_size: float) -> bool:
        self.instance.do_step(current_time, step_size)
        return True

    @fails_loudly
    def terminate(self) -> None:
        self.instance.terminate()

    @fails_loudly
    def get_real(self, vrs: Sequence[int]) -> list[float]:
        return self.instance.get(vrs, integer=False)

    @fails_loudly
    def get_integer(self, vrs: Sequence[int]) -> list[int]:
        return [int(value) for value in self.instance.get(vrs, integer=True)]

    @fails_loudly
    def set_real(self, vrs: Sequence[int], values: Sequence[float]) -> None:
        self.instance.set(vrs, values, integer=False)

    @fails_loudly
    def set_integer(self, vrs: Sequence[int], values: Sequence[int]) -> None:
        self.instance.set(vrs, values, integer=True)

    @fails_loudly
    def get_boolean(self, vrs: Sequence[int], values: object = None) -> list[bool]:
        if vrs:
            raise no_such_variable("Boolean or String", vrs[0])
        return []

    get_string = set_boolean = set_string = get_boolean

    @fails_loudly
    def _get_fmu_state(self) -> Snapshot:
        return self.instance.save()

    @fails_loudly
    def _set_fmu_state(self, state: Snapshot) -> None:
        self.instance.restore(state)

    @classmethod
    @fails_loudly
    def _fmu_state_to_bytes(cls, state: Snapshot) -> bytes:
        return serialize(state, identity(cls.design))

    @classmethod
    @fails_loudly
    def _fmu_state_from_bytes(cls, state: bytes) -> Snapshot:
        return deserialize(state, cls.design)

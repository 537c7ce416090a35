"""The store as an EnergyPlus plugin, which can also be driven through EnergyPlus's Python API."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyenergyplus.plugin import EnergyPlusPlugin

from .fmu import Fmu, TankError
from .store import Conditions, Step, try_step

ZERO_CELSIUS = 273.15
NO_SET_POINT = -900.0  # degC; a node without one has -999
NO_FLOW = 1e-9  # kg/s, as EnergyPlus takes it
ANY_FLOW = 1e5  # kg/s; a lower maximum would throttle whatever is in series with the tank
OTHER_FLUID = 0.05  # by this share the heat capacities may differ without a warning

CONNECTION = "Plant Connection 1"
INLET = ("Inlet Temperature", "Inlet Mass Flow Rate", "Inlet Specific Heat", "Inlet Density")
ACTUATORS = ("Outlet Temperature", "Mass Flow Rate", "Maximum Mass Flow Rate", "Design Volume Flow Rate")
HOOKS = (
    "on_begin_new_environment",
    "on_after_new_environment_warmup_is_complete",
    "on_user_defined_component_model",
    "on_end_of_system_timestep_before_hvac_reporting",
)


class StorePlugin(EnergyPlusPlugin):  # type: ignore[misc]
    """One tank. A subclass gives these values; a subclass of that with another `name` is a second tank."""

    name: str  # of the PlantComponent:UserDefined, and the start of its other objects' names
    fmu_file: Path
    guid: str
    stores_heat: bool
    T_charging: float  # K
    latent_heat: float  # J
    design_flow: float  # kg/s

    def __init_subclass__(cls) -> None:
        """EnergyPlus calls only the hooks that a class has itself, not those that it inherits."""
        for hook in HOOKS:
            setattr(cls, hook, getattr(cls, hook))

    def __init__(self) -> None:
        super().__init__()
        self.failure = ""  # why the run was ended
        self._fmu: Fmu | None = None
        self._handles: dict[str, int] = {}
        self._conditions: Conditions | None = None  # of the plant's last iteration in this step
        self._tried: Step | TankError | None = None
        self._warned: set[str] = set()

    def on_begin_new_environment(self, state: Any) -> int:
        return self._guarded(self._restart, state)

    def on_after_new_environment_warmup_is_complete(self, state: Any) -> int:
        return self._guarded(self._restart, state)

    def on_user_defined_component_model(self, state: Any) -> int:
        return self._guarded(self._iterate, state)

    def on_end_of_system_timestep_before_hvac_reporting(self, state: Any) -> int:
        return self._guarded(self._finish_step, state)

    def register(self, state: Any, instance_name: str) -> None:
        """For a run through the Python API, in place of the PythonPlugin:Instance of that name."""
        runtime = self.api.runtime

        def finish_step(state: Any) -> None:
            if self.on_end_of_system_timestep_before_hvac_reporting(state):  # the API ignores a result
                runtime.stop_simulation(state)

        runtime.callback_begin_new_environment(state, self.on_begin_new_environment)
        runtime.callback_after_new_environment_warmup_complete(state, self.on_after_new_environment_warmup_is_complete)
        runtime.callback_user_defined_component_model(state, self.on_user_defined_component_model, instance_name)
        runtime.callback_end_system_timestep_before_hvac_reporting(state, finish_step)

    def _guarded(self, action: Callable[[Any], None], state: Any) -> int:
        """0, or 1 to end the run. Under the API, which cannot make a run fail, the model's own program halts it."""
        if not self.failure:
            try:
                action(state)
                return 0
            except BaseException as error:
                self.failure = f"{self.name}: {error if isinstance(error, TankError) else repr(error)}"
                self.api.runtime.issue_severe(state, self.failure)
        if (handle := self.api.exchange.get_ems_global_handle(state, f"{self.name}_failed")) > 0:
            self.api.exchange.set_ems_global_value(state, handle, 1.0)
        return 1

    def _tank(self) -> Fmu:
        if self._fmu is None:
            self._fmu = Fmu(self.fmu_file, self.guid)
        return self._fmu

    def _restart(self, state: Any) -> None:
        self._tank().restart()
        self._conditions = self._tried = None

    def _iterate(self, state: Any) -> None:
        """The plant calls this many times in a step, and each time the tank starts from the same state."""
        exchange = self.api.exchange
        T_in, flow, cp, density = (exchange.get_internal_variable_value(state, self._handle(state, n)) for n in INLET)
        T_out, request = T_in, self.design_flow
        if exchange.api_data_fully_ready(state):
            request = self._read(state, "request")
            step = self._try(state, flow if flow > NO_FLOW else 0.0, T_in + ZERO_CELSIUS, cp)
            if isinstance(step, Step):  # an inlet that is refused may be gone by the last iteration
                T_out = step.T_out - ZERO_CELSIUS
        for name, value in zip(ACTUATORS, (T_out, request, ANY_FLOW, self.design_flow / density)):
            exchange.set_actuator_value(state, self._handle(state, name), value)

    def _try(self, state: Any, flow: float, T_in: float, cp: float) -> Step | TankError:
        set_point = self._read(state, "setpoint")
        conditions = Conditions(
            3600.0 * self.api.exchange.system_time_step(state),
            flow,
            T_in,
            cp,
            self._read(state, "surroundings") + ZERO_CELSIUS,
            set_point + ZERO_CELSIUS if set_point > NO_SET_POINT else 0.0,
        )
        if self._tried is None or conditions != self._conditions:
            self._conditions, fmu = conditions, self._tank()
            try:
                self._tried = try_step(fmu, conditions, self.stores_heat, self.T_charging)
            except TankError as error:
                self._tried = error
        return self._tried

    def _finish_step(self, state: Any) -> None:
        """At the end of the system's step, of which a zone's step may have several."""
        step, self._tried = self._tried, None
        if step is None:  # the plant is not simulated, as while zones are sized
            return
        if isinstance(step, TankError):
            raise TankError(f"{self._clock(state)}: {step}")
        self._tank().keep()
        self._report(state, step)
        if not step.conditions.T_set:
            self._warn_once(state, "its outlet node has no set point, so the whole flow always passes the store.")
        if abs(step.cp_ratio - 1.0) > OTHER_FLUID:
            gap = f"the heat capacity of the loop's fluid is over {OTHER_FLUID:.0%} off the tank's"
            self._warn_once(state, f"{gap}. Is it the same fluid?")

    def _report(self, state: Any, step: Step) -> None:
        outputs, sign = step.outputs, 1.0 if self.stores_heat else -1.0
        delivered = sign * outputs.Q_flow_sec * step.conditions.seconds
        results = {
            "charge": 1.0 - outputs.charge_ratio if self.stores_heat else outputs.charge_ratio,
            "heat": outputs.Q_flow_sec,
            "charged": max(0.0, -delivered),
            "discharged": max(0.0, delivered),
            "stored": self.latent_heat - outputs.E_stored if self.stores_heat else outputs.E_stored,
            "temperature": outputs.T_bath - ZERO_CELSIUS,
            "loss": outputs.Q_flow_ambient,
            "passing": outputs.m_flow_sec_store,
            "drop": outputs.dp_sec,
            "valve": step.T_valve,
        }
        for name, value in results.items():
            self.api.exchange.set_ems_global_value(state, self._handle(state, name), value)

    def _read(self, state: Any, sensor: str) -> float:
        return float(self.api.exchange.get_ems_global_value(state, self._handle(state, sensor)))

    def _handle(self, state: Any, name: str) -> int:
        """Each is fetched once, since EnergyPlus warns of an actuator's second handle."""
        if name not in self._handles:
            exchange, owner = self.api.exchange, f"PlantComponent:UserDefined named {self.name}"
            if name in INLET:
                handle = exchange.get_internal_variable_handle(state, f"{name} for {CONNECTION}", self.name)
            elif name in ACTUATORS:
                handle = exchange.get_actuator_handle(state, CONNECTION, name, self.name)
            else:
                handle = exchange.get_ems_global_handle(state, f"{self.name}_{name}")
                owner = f"EnergyManagementSystem variable {self.name}_{name}"
            if handle <= 0:
                raise TankError(f"the model has no {owner}. Add all of tank.idf, and keep that name.")
            self._handles[name] = handle
        return self._handles[name]

    def _clock(self, state: Any) -> str:
        exchange = self.api.exchange
        warm_up = ", during warm-up" if exchange.warmup_flag(state) else ""
        day = f"{exchange.month(state):02d}/{exchange.day_of_month(state):02d}"
        return f"on {day} in the hour from {exchange.hour(state):02d}:00{warm_up}"

    def _warn_once(self, state: Any, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self.api.runtime.issue_warning(state, f"{self.name}: {text}")

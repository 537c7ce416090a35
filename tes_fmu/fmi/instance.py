"""One co-simulation instance: FMI's modes and value references around a tank. Travels inside the FMU."""

from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import isfinite
from operator import itemgetter
from typing import TYPE_CHECKING, TypeAlias

from ..model.design import Design
from ..model.errors import TankError
from ..model.tank import NO_TIME, PythonTank, State
from ..model.variables import (
    BY_NAME,
    INPUTS,
    MAX_STEP,
    PARAMETERS,
    STEP,
    Inputs,
    Variable,
    enthalpy_states,
    melted_states,
    outputs_of,
)
from .snapshot import INITIALIZING, INSTANTIATED, MODE, RUNNING, TERMINATED, TIME, Snapshot, start_values

if TYPE_CHECKING:
    from ..kernel.tank import CompiledTank

Engine: TypeAlias = "CompiledTank | PythonTank"

MODE_PHRASES = (
    "before fmi2EnterInitializationMode",
    "during initialization",
    "after fmi2ExitInitializationMode",
    "after fmi2Terminate",
)
_INPUTS = [variable.reference for variable in INPUTS]
_INPUT_VALUES = itemgetter(*_INPUTS)
_REAL_INPUTS = frozenset(_INPUTS)
_PARAMETERS = {variable.reference for variable in PARAMETERS}
_ENERGIES = [BY_NAME[name].reference for name in ("E_ref", "E_sec", "E_ambient")]


class Instance:
    def __init__(self, design: Design, make_tank: Callable[[Design], Engine] = PythonTank) -> None:
        self._design, self._make_tank = design, make_tank
        outputs = outputs_of(design)
        self._outputs = [variable.reference for variable in outputs]
        self._variables = {variable.reference: variable for variable in (*INPUTS, *PARAMETERS, *outputs)}
        self._reals = {reference for reference, variable in self._variables.items() if not variable.integer}
        self._reals.add(BY_NAME["subintervals"].reference)  # PathSim reads it so
        self._enthalpies = [state.reference for state in enthalpy_states(design.layers, design.zones)]
        self._melted = [state.reference for state in melted_states(design.layers, design.zones)]
        self._values = start_values(design)
        self._tank: Engine | None = None  # made once the parameters are needed
        self._stale = True  # during initialization: the outputs lag behind what was set

    def _require(self, function: str, *modes: int) -> None:
        mode = int(self._values[MODE])
        if mode not in modes:
            allowed = " or ".join(MODE_PHRASES[allowed] for allowed in modes)
            raise TankError(f"{function} was called {MODE_PHRASES[mode]}; allowed: {allowed}.")

    def setup_experiment(self, start_time: float) -> None:
        self._require("fmi2SetupExperiment", INSTANTIATED, INITIALIZING)
        if not isfinite(start_time):
            raise TankError(f"startTime = {start_time} is not a finite number.")
        self._values[TIME] = start_time

    def enter_initialization(self) -> None:
        self._require("fmi2EnterInitializationMode", INSTANTIATED)
        self._values[MODE] = INITIALIZING

    def exit_initialization(self) -> None:
        self._require("fmi2ExitInitializationMode", INITIALIZING)
        self._initialize()
        self._values[MODE] = RUNNING

    def terminate(self) -> None:
        self._require("fmi2Terminate", RUNNING, TERMINATED)
        self._values[MODE] = TERMINATED

    def _tank_for(self, values: Snapshot) -> Engine:
        parameters = {variable.name: values[variable.reference] for variable in PARAMETERS}
        if self._tank is not None and self._tank.design.parameters == parameters:
            return self._tank
        return self._make_tank(self._design.with_parameters(parameters))

    def _initialize(self) -> None:
        if self._stale:
            self._tank = self._tank_for(self._values)
            self._tank.connect(Inputs(*(self._values[reference] for reference in _INPUTS)))
            self._publish(self._tank)
            self._stale = False

    def _publish(self, tank: Engine) -> None:
        self._values.update(zip(self._outputs, tank.output_values()))

    def do_step(self, time: float, step: float) -> None:
        values, tank = self._values, self._tank
        if values[MODE] != RUNNING or tank is None:
            return self._require("fmi2DoStep", RUNNING)
        if not 0.0 <= step <= MAX_STEP:
            STEP.check(step)
        gap = abs(time - values[TIME])
        if not gap <= 1e-3 * step + 1e-9 * abs(values[TIME]) + 1e-6 and not _is_rounding(gap, time, step):
            raise TankError(
                f"currentCommunicationPoint = {time:.12g} s, but the tank is at {values[TIME]:.12g} s. "
                "To repeat a step, restore a saved state first."
            )
        tank.step(step, _INPUT_VALUES(values))
        if step > NO_TIME:
            self._publish(tank)
        values[TIME] = time + step
        return None

    def _variable(self, reference: int, integer: bool) -> Variable:
        variable = self._variables.get(reference)
        if variable is None or variable.integer != integer:
            raise no_such_variable("Integer" if integer else "Real", reference)
        return variable

    def get(self, references: Sequence[int], integer: bool) -> list[float]:
        if integer or not self._reals.issuperset(references):
            for reference in references:
                if integer or reference not in self._reals:
                    self._variable(reference, integer)
        if self._stale and not set(self._outputs).isdisjoint(references):
            self._initialize()
        values = self._values
        return [values[reference] for reference in references]

    def set(self, references: Sequence[int], new_values: Sequence[float], integer: bool) -> None:
        values = self._values
        mode = values[MODE]
        if mode == RUNNING and not integer and _REAL_INPUTS.issuperset(references):  # what every step does
            values.update(zip(references, new_values))
            return
        if references and mode == TERMINATED:
            self._require("fmi2SetInteger" if integer else "fmi2SetReal", INSTANTIATED, INITIALIZING, RUNNING)
        for reference, value in zip(references, new_values):
            variable = self._variable(reference, integer)
            if reference in _PARAMETERS:
                if mode == RUNNING and value != values[reference]:
                    raise TankError(
                        f"{variable.name} = {value:.9g} cannot be set: parameters are fixed once initialization ends."
                    )
            elif reference not in _INPUTS:
                raise TankError(f"{variable.name} = {value:.9g} cannot be set: it is an output.")
        values.update(zip(references, map(float, new_values)))
        self._stale = mode < RUNNING

    def save(self) -> Snapshot:
        if self._tank is not None:
            state = self._tank.state
            self._values.update(zip(self._enthalpies, (*state.layer_h, state.bath_h, *state.further_bath_h)))
            self._values.update(zip(self._melted, state.melted))
        return dict(self._values)

    def restore(self, snapshot: Snapshot) -> None:
        """An output that the snapshot lacks is as the state and the inputs make it now."""
        zones = self._design.zones
        if not self._values.keys() >= snapshot.keys() >= set(self._enthalpies):
            raise TankError("The state is from an FMU with other capsule.layers or store.zones.")
        values, tank = dict.fromkeys(self._values, 0.0) | snapshot, None
        if snapshot[MODE] >= RUNNING:
            tank = self._tank_for(snapshot)
            h, before = tuple(snapshot[reference] for reference in self._enthalpies), tank.state
            E_ref, E_sec, E_ambient = (values[reference] for reference in _ENERGIES)
            inputs = _INPUT_VALUES(snapshot)
            further, melted = h[len(h) - zones + 1 :], tuple(values[reference] for reference in self._melted)
            tank.state = State(h[:-zones], h[-zones], E_ref, E_sec, E_ambient, inputs, None, further, melted)
            if len(snapshot) < len(values):
                values = values | dict(zip(self._outputs, _outputs_now(tank, before))) | snapshot
        self._values, self._tank, self._stale = values, tank, tank is None


def _is_rounding(gap: float, time: float, step: float) -> bool:
    """Of a host that keeps time in single precision. Half a step or more is a repeated or a skipped one."""
    is_single = isfinite(time) and array("f", [time])[0] == time
    return is_single and gap <= 2**-22 * abs(time) and (gap < 0.5 * step or step == 0.0)


def _outputs_now(tank: Engine, before: State) -> list[float]:
    """The host may have set inputs that it had not yet stepped with. If they are refused, the start values serve."""
    with suppress(TankError):
        return tank.output_values()
    try:
        tank.connect(Inputs())
        return tank.output_values()
    except TankError:
        tank.state = before
        raise


def no_such_variable(kind: str, reference: int) -> TankError:
    return TankError(f"There is no {kind} variable with value reference {reference % 2**32}.")

"""A built co-simulation FMU, run through fmpy and stepped like an engine."""

import tomllib
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from ctypes import byref, c_double, c_uint
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any
from zipfile import BadZipFile, ZipFile

import fmpy
from fmpy import fmi2
from fmpy.fmi1 import FMICallException

from ..config.designs import make_design
from ..config.files import PathLike
from ..config.reference_states import DEFAULT_REFERENCE
from ..config.tank_file import Settings, flatten
from ..model.design import Design
from ..model.errors import TankError
from ..model.variables import BY_NAME, INPUTS, OUTPUTS, PARAMETERS, Inputs, Variable, outputs_of
from .interrupts import deferred_interrupts

TANK_FILE = "documentation/tank.toml"
_SUBINTERVALS = BY_NAME["subintervals"]  # the one Integer output
_SUBINTERVALS_PLACE = OUTPUTS.index(_SUBINTERVALS)
# In an FMU of the first release, which has one zone and no valves: the value references that say the same.
_STAND_INS = {
    "zone[1].T_bath": 101,
    "zone[1].T_core": 20001,
    "zone[1].charge_ratio": 100,
    "m_flow_sec_store": 1,
    "m_flow_ref_used": 0,
}
_LOADING = Lock()  # fmpy changes the working directory while it loads a library


def design_in(fmu: PathLike, settings: Settings) -> Design:
    """The FMU's own tank with `settings` applied, refused if they need another build."""
    try:
        with ZipFile(fmu) as archive:
            base = flatten(tomllib.loads(archive.read(TANK_FILE).decode()))
    except OSError as error:
        raise TankError(f"Cannot read {fmu}: {error.strerror}.") from None
    except (BadZipFile, KeyError):
        raise TankError(f"{fmu} is not an FMU that tes-fmu built.") from None
    design, built = make_design(settings, base), DEFAULT_REFERENCE | make_design({}, base).choices()
    for name, value in (DEFAULT_REFERENCE | design.choices()).items():
        if value != built[name] and (name != "pcm.freezing_curve" or design.parameters["pcm.hysteresis"]):
            raise TankError(f"{name} = {value} needs another FMU: {fmu} was built with {built[name]}.")
    return design


class FmuTank:
    def __init__(
        self, slave: Any, design: Design, known: Collection[str], messages: list[str], interrupt: Callable[[], None]
    ) -> None:
        """`known` are the FMU's variables: one that an earlier version built lacks some."""
        self.design = design
        self._slave, self._known, self._messages, self._time = slave, known, messages, 0.0
        self._interrupt = interrupt
        outputs = outputs_of(design)
        self.output_names = tuple(variable.name for variable in outputs)
        reals = [v.reference if v.name in known else _STAND_INS[v.name] for v in outputs if not v.integer]
        self._reals, self._real_values = (c_uint * len(reals))(*reals), (c_double * len(reals))()
        self._inputs = [variable.reference for variable in INPUTS if variable.name in known]

    def connect(self, inputs: Inputs) -> None:
        """Initialize the FMU with the design's parameters and these inputs."""
        slave = self._slave
        slave.setupExperiment(startTime=0.0)
        for variable in PARAMETERS:
            value = self.design.parameters[variable.name]
            if variable.name not in self._known:
                _refuse_unless_off(variable, value)
            elif variable.integer:
                slave.setInteger([variable.reference], [int(value)])
            else:
                slave.setReal([variable.reference], [value])
        self._set(inputs)
        self._call(slave.enterInitializationMode)
        self._call(slave.exitInitializationMode)

    def _set(self, inputs: tuple[float, ...]) -> None:
        count = len(self._inputs)
        for variable, value in zip(INPUTS[count:], inputs[count:]):
            _refuse_unless_off(variable, value)
        self._slave.setReal(self._inputs, inputs[:count])

    def step(self, dt: float, inputs: tuple[float, ...]) -> None:
        self._interrupt()
        self._set(inputs)
        self._call(self._slave.doStep, self._time, dt)
        self._time += dt

    def output_values(self) -> list[float]:
        slave = self._slave
        slave.fmi2GetReal(slave.component, self._reals, len(self._reals), self._real_values)
        values: list[float] = self._real_values[:]
        values.insert(_SUBINTERVALS_PLACE, slave.getInteger([_SUBINTERVALS.reference])[0])
        return values

    def _call(self, function: Any, *arguments: float) -> None:
        try:
            function(*arguments)
        except FMICallException as error:
            raise TankError(self._messages[-1] if self._messages else str(error)) from None


def _refuse_unless_off(variable: Variable, value: float) -> None:
    if value:
        raise TankError(
            f"{variable.name} = {value:.9g}, but an earlier version built this FMU without it. Build it anew."
        )


@contextmanager
def running(fmu: PathLike, design: Design) -> Iterator[FmuTank]:
    description = fmpy.read_model_description(str(fmu), validate=False)
    if description.coSimulation is None:
        raise TankError(f"{fmu} is a Model Exchange FMU; this needs a co-simulation one.")
    if fmpy.platform not in fmpy.supported_platforms(str(fmu)):
        raise TankError(f"{fmu} has no binary for this computer ({fmpy.platform}); build one with --native.")
    messages: list[str] = []

    def keep(environment: object, name: bytes, status: int, category: bytes, text: bytes) -> None:
        if status == fmi2.fmi2Warning:
            warnings.warn(f"{fmu}: {text.decode(errors='replace')}".replace("%%", "%"), stacklevel=1)
        elif status:
            messages.append(text.decode(errors="replace").splitlines()[-1].replace("%%", "%"))

    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(keep)
    with (
        deferred_interrupts() as interrupt,
        TemporaryDirectory(prefix="tes-fmu-", ignore_cleanup_errors=True) as folder,
    ):
        with _LOADING:
            fmpy.extract(str(Path(fmu).resolve()), folder)
            slave = fmi2.FMU2Slave(
                guid=description.guid,
                unzipDirectory=folder,
                modelIdentifier=description.coSimulation.modelIdentifier,
                instanceName=description.modelName,
            )
            # fmpy would percent-encode the location. pythonfmu does not decode it, and crashes on a
            # temporary folder such as Müller's.
            location = "file:///" + Path(folder, "resources").as_posix().lstrip("/")
            slave.component = slave.fmi2Instantiate(
                slave.instanceName.encode(),
                fmi2.fmi2CoSimulation,
                slave.guid.encode(),
                location.encode(),
                byref(callbacks),
                False,
                True,
            )
        if not slave.component:
            raise TankError(f"{fmu} could not be instantiated. {' '.join(messages)}")
        try:
            yield FmuTank(
                slave, design, {variable.name for variable in description.modelVariables}, messages, interrupt
            )
        finally:
            slave.freeInstance()

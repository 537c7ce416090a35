"""What a host does with an FMU. `support.in_host` runs one function, in a process without tes_fmu."""

import ctypes
import json
import sys
import tempfile

sys.modules["tes_fmu"] = None

import fmpy  # noqa: E402
import numpy as np  # noqa: E402
from fmpy.fmi1 import FMICallException  # noqa: E402

FOLDER = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
UNPACKED = {}


class Slave:
    def __init__(self, path, logging=False):
        if path not in UNPACKED:
            folder = fmpy.extract(path, tempfile.mkdtemp(dir=FOLDER.name))
            UNPACKED[path] = folder, fmpy.read_model_description(folder)
        folder, description = UNPACKED[path]
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation", debug_logging=logging)
        self.time = 0.0

    def set(self, values):
        for name, value in values.items():
            variable = self.variables[name]
            getattr(self.fmu, f"set{variable.type}")([variable.valueReference], [value])

    def get(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{variable.type}")([variable.valueReference])[0]

    def outputs(self):
        return {name: self.get(name) for name, variable in self.variables.items() if variable.causality == "output"}

    def start(self, before=None, during=None, time=0.0):
        self.set(before or {})
        self.fmu.setupExperiment(startTime=time)
        self.fmu.enterInitializationMode()
        self.set(during or {})
        self.fmu.exitInitializationMode()
        self.time = time

    def step(self, dt, inputs=None):
        self.set({"m_flow_ref": 0.0, "m_flow_sec": 0.0} | (inputs or {}))
        self.fmu.doStep(self.time, dt)
        self.time += dt
        return self.outputs()

    def save(self):
        self.saved = self.fmu.getFMUstate(), self.time

    def restore(self):
        self.fmu.setFMUstate(self.saved[0])
        self.time = self.saved[1]

    def serialize(self):
        state = self.fmu.getFMUstate()
        data = self.fmu.serializeFMUstate(state)
        self.fmu.freeFMUstate(state)
        return data.hex()

    def deserialize(self, text, time=0.0):
        state = self.fmu.deSerializeFMUstate(bytes.fromhex(text))
        self.fmu.setFMUstate(state)
        self.fmu.freeFMUstate(state)
        self.time = time

    def call(self, function, *arguments):
        return getattr(self.fmu, function)(*arguments)

    def perform(self, action, *arguments):
        try:
            return getattr(self, action)(*arguments)
        except FMICallException as error:
            return f"failed with status {error.status}"


def script(path, actions, logging=False):
    """The result of each action, such as ["step", 60, {"m_flow_ref": 0.01}]."""
    return scripts(path, [actions], logging)[0]


def scripts(path, action_lists, logging=False):
    """Each list on an instance of its own, freed before the next."""
    results = []
    for actions in action_lists:
        slave = Slave(path, logging)
        results.append([slave.perform(*action) for action in actions])
        slave.fmu.freeInstance()
    return results


def side_by_side(paths, action_lists):
    """All instances live at once and take turns."""
    slaves = [Slave(path) for path in paths]
    turns = [[slave.perform(*action) for slave, action in zip(slaves, turn)] for turn in zip(*action_lists)]
    for slave in slaves:
        slave.fmu.freeInstance()
    return list(zip(*turns))


def simulate(path, start_values, inputs=None, logging=False):
    signals = None
    if inputs:
        rows = [
            (time, *(values[k] for values in inputs.values())) for time, k in ((0, 0), (300, 0), (300, 1), (600, 1))
        ]
        signals = np.array(rows, dtype=[(name, float) for name in ("time", *inputs)])
    try:
        result = fmpy.simulate_fmu(
            path, stop_time=600, output_interval=60, start_values=start_values, input=signals, debug_logging=logging
        )
    except FMICallException:
        return "raised"
    return {name: result[name][-1].item() for name in result.dtype.names}


def traces_left(path):
    """What an instance leaves on sys.path, and the modules outside the standard library that it imports."""
    Slave(path).fmu.freeInstance()
    script(path, [["start"], ["step", 60]])
    modules = {name.partition(".")[0] for name, module in sys.modules.items() if FOLDER.name in str(module)}
    return [entry for entry in sys.path if FOLDER.name in entry], sorted(modules)


def libcosim(path, inputs, step, count):
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    execution, observer = CosimExecution.from_step_size(step * 10**9), CosimObserver.create_last_value()
    slave = CosimLocalSlave(path, "tank")
    index = execution.add_local_slave(slave)
    execution.add_observer(observer)
    references = {variable.name.decode(): variable.reference for variable in execution.slave_variables(index)}
    for name, value in inputs.items():
        execution.real_initial_value(index, references[name], value)
    assert execution.step(count)
    return observer.last_real_values(index, [references[name] for name in ("charge_ratio", "T_bath", "E_stored")])


def ecos(path, inputs, step, count):
    from ecospy import EcosSimulation, EcosSimulationStructure

    with EcosSimulationStructure() as structure:
        structure.add_model("tank", path)
        with EcosSimulation(structure=structure, step_size=step) as simulation:
            simulation.init()
            for name, value in inputs.items():
                simulation.set_real(f"tank::{name}", value)
            simulation.step(count)
            outputs = [simulation.get_real(f"tank::{name}") for name in ("charge_ratio", "T_bath", "E_stored")]
            simulation.terminate()
    return outputs


if __name__ == "__main__":
    answer = globals()[sys.argv[1]](*json.load(sys.stdin))
    if sys.platform != "win32":
        ctypes.CDLL(None).fflush(None)  # what C libraries printed must come first
    print("\n" + json.dumps(answer))

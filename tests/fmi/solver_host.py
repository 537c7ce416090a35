"""The Model Exchange FMU as a solver sees it, by the variables' names."""

import fmpy
import numpy as np
from fmpy.fmi1 import FMICallException
from numpy.ctypeslib import as_ctypes
from support import BED, COIL, random_inputs

from tes_fmu.model.rates import rates
from tes_fmu.model.variables import Inputs

STORES = {"bath": {}, "bed": BED, "coil": COIL}
OK, WARNING, DISCARD, ERROR = range(4)
CONVECTION = {"pcm.melt_viscosity": 0.002, "pcm.melt_expansion": 8e-4}


class Host:
    def __init__(self, path, parameters=None, initialize=True):
        folder = path.with_suffix("")
        if not folder.exists():
            fmpy.extract(str(path), folder)
        self.description = description = fmpy.read_model_description(str(folder), validate=False)
        self.fmu = fmpy.instantiate_fmu(str(folder), description, "ModelExchange")
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.states = [unknown.variable.derivative.name for unknown in description.derivatives]
        self.outputs = [u.variable.name for u in description.outputs if u.variable.type == "Real"]
        self.unknowns = self.outputs + [f"der({name})" for name in self.states]
        self.set(parameters or {})
        if initialize:
            self.initialize()

    def initialize(self):
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()
        self.fmu.newDiscreteStates()
        self.fmu.enterContinuousTimeMode()

    def references(self, names):
        return [self.variables[name].valueReference for name in names]

    def set(self, values):
        for kind, number in (("Real", float), ("Integer", int)):
            names = [name for name in values if self.variables[name].type == kind]
            getattr(self.fmu, f"set{kind}")(self.references(names), [number(values[name]) for name in names])

    def get(self, names):
        return dict(zip(names, self.fmu.getReal(self.references(names))))

    def __getitem__(self, name):
        return self.get([name])[name]

    def __call__(self, knowns):
        self.set(knowns)
        return self.get(self.unknowns)

    def vector(self, function):
        values = np.zeros(len(self.states))
        getattr(self.fmu, function)(as_ctypes(values), len(values))
        return values

    def indicator(self):
        values = np.zeros(self.description.numberOfEventIndicators)
        self.fmu.getEventIndicators(as_ctypes(values), len(values))
        return values.item()

    def set_states(self, values):
        self.fmu.setContinuousStates(as_ctypes(np.array(values, dtype=float)), len(values))

    def slopes(self, unknowns, seeds):
        slopes = self.fmu.getDirectionalDerivative(
            self.references(unknowns), self.references(seeds), list(seeds.values())
        )
        return dict(zip(unknowns, slopes))

    def accept(self, time, inputs):
        self.fmu.setTime(time)
        self.set(inputs)
        return status_of(self.fmu.completedIntegratorStep)

    def random_knowns(self, random):
        """Any state, with the valves on or off and, through a store, the flow in either direction."""
        ranges = {"layer": (-4e4, 2.6e5), "bath": (-3e4, 6e4), "E_": (-1e6, 1e6)}
        states = {name: random.uniform(*next(r for word, r in ranges.items() if word in name)) for name in self.states}
        set_points = {"T_sec_set": random.uniform(230, 300), "superheat_set": random.uniform(1, 10)}
        set_points |= {"m_flow_ref": 0.2, "p_ref": 1.2e5}  # more than the coil can superheat
        inputs = random_inputs(random)._replace(**random.choice([{}, set_points]))
        if float(self.variables["m_flow_sec"].min) < -1:
            inputs = inputs._replace(m_flow_ref=0.0, m_flow_sec=random.choice([1, -1]) * inputs.m_flow_sec)
        return states | inputs._asdict()


def status_of(function, *arguments):
    """fmpy lets a warning pass as OK."""
    try:
        function(*arguments)
    except FMICallException as error:
        return error.status
    return OK


def python_rates(system, knowns):
    """The derivatives of the enthalpies and of the energies, by the Python model."""
    layer_h, bath_h = ([value for name, value in knowns.items() if word in name] for word in ("layer", "bath"))
    system.connect(tuple(knowns[name] for name in Inputs._fields))
    result = rates(system, layer_h, bath_h, [0.0] * len(layer_h), smooth=True)
    ref_gain, sec_gain, _, ambient, *_ = result.flows
    return np.array([*result.layer_h, *result.bath_h, system.ref.flow * ref_gain, system.sec.flow * sec_gain, ambient])

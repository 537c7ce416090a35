"""A pump with a first-order lag runs down. Its flow is a state of the host's solver, whose trials overshoot zero."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from fmpy.sundials import CVodeSolver
from pytest import approx
from scipy import integrate
from solver_host import STORES, Host

from tes_fmu import make_tank

LAG, STOP, END = 20.0, 600.0, 2400.0  # s
START = {"start.charge_ratio": 0.5}
PUMPS = {  # the store, the input and its value before the stop
    "compressor": ("bath", "m_flow_ref", 0.00918),
    **{store: (store, "m_flow_sec", 0.074) for store in STORES},
}


class Plant:
    """The tank's states and then the flow. Any status worse than a warning raises."""

    def __init__(self, fmu, flow, full):
        self.host, self.full, self.lowest = Host(fmu, START | {flow: full}), full, 0.0
        self.flow = self.host.references([flow])
        self.start = np.append(self.host.vector("getContinuousStates"), full)
        self.nominals = np.append(self.host.vector("getNominalsOfContinuousStates"), 0.1)

    def move_to(self, time, states):
        self.host.fmu.setTime(time)
        self.host.set_states(states[:-1])
        self.host.fmu.setReal(self.flow, [states[-1]])
        self.lowest = min(self.lowest, states[-1])

    def rates(self, time, states):
        self.move_to(time, states)
        return np.append(self.host.vector("getDerivatives"), (self.full * (time < STOP) - states[-1]) / LAG)

    def accept(self, time, states):
        self.move_to(time, states)
        self.host.fmu.completedIntegratorStep()
        self.host.get(self.host.outputs)


def by_scipy(plant, method, tolerance):
    solver = getattr(integrate, method)(
        plant.rates, 0, plant.start, END, rtol=tolerance, atol=tolerance * plant.nominals
    )
    while solver.status == "running":
        solver.step()
        plant.accept(solver.t, solver.y)
    assert solver.status == "finished"


def by_cvode(plant, tolerance):
    """Through fmpy's binding, which shows the steps only at the times asked for, and swallows an exception."""
    states, time, faults = plant.start.copy(), [0.0], []

    def view(pointer):
        return np.ctypeslib.as_array(pointer, states.shape)

    def get_rates(pointer, _):
        try:
            view(pointer)[:] = plant.rates(time[0], states)
        except Exception as fault:
            faults.append(fault)

    solver = CVodeSolver(
        nx=len(states),
        nz=0,
        get_x=lambda pointer, _: np.copyto(view(pointer), states),
        set_x=lambda pointer, _: np.copyto(states, view(pointer)),
        get_dx=get_rates,
        get_z=None,
        get_nominals=lambda pointer, _: np.copyto(view(pointer), plant.nominals),
        set_time=lambda now: time.__setitem__(0, now),
        input=None,
        startTime=0.0,
        relativeTolerance=tolerance,
    )
    for end in np.arange(10, END + 1, 10):
        solver.step(end - 10, end)
        plant.accept(end, states)
    assert faults == []


@cache
def by_the_stepper(pump):
    store, flow, full = PUMPS[pump]
    tank = make_tank(settings=STORES[store] | START)
    for time in np.arange(1, END, 2):
        tank.step(2, **{flow: full * min(1, np.exp((STOP - time) / LAG))})
    return tank.outputs


CASES = [
    pytest.param(*case, marks=[] if case[2] == 1e-3 else pytest.mark.slow)
    for case in product(PUMPS, ["CVode", "BDF", "Radau", "LSODA"], [1e-3, 1e-4, 1e-6])
]


@pytest.mark.parametrize(("pump", "solver", "tolerance"), CASES)
def test_a_pump_runs_down_to_a_stop(built, pump, solver, tolerance):
    store, flow, full = PUMPS[pump]
    plant = Plant(built("model_exchange", **STORES[store]), flow, full)
    if solver == "CVode":
        by_cvode(plant, tolerance)
    else:
        by_scipy(plant, solver, tolerance)
    host, expected = plant.host, by_the_stepper(pump)
    print(f"lowest flow {plant.lowest:.2g} kg/s, {100 * (host['charge_ratio'] - expected['charge_ratio']):.2f} points")
    assert abs(host[flow]) < 1e-4
    assert abs(expected["charge_ratio"] - 0.5) > 0.03
    assert host["charge_ratio"] == approx(expected["charge_ratio"], abs=0.005)
    assert host["E_ref"] + host["E_sec"] == approx(expected["E_ref"] + expected["E_sec"], rel=0.02)

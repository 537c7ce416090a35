"""A predictive controller plans a day's charging against a tariff: python examples/predictive.py

CasADi integrates the Model Exchange FMU, and IPOPT optimizes with its directional derivatives. The load is larger than
forecast, so the rest of the day is planned anew from the tank's state every eight hours. What the tank cannot serve, a
chiller must, at that hour's price. Tariff, load and COP are assumptions.
"""

import argparse
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import casadi
import fmpy
import numpy as np
from numpy.typing import NDArray

from tes_fmu import build_fmu, make_tank

# By the hour: cents per kWh, cheap at night and under the midday sun, and kg/s of brine to cool.
PRICE = np.array([16, 14, 12, 12, 13, 16, 26, 38, 40, 32, 20, 11, 9, 10, 13, 22, 33, 42, 45, 41, 31, 24, 20, 17.0])
FORECAST = np.repeat([0, 0.01, 0, 0.01, 0], [6, 4, 6, 5, 3])
LOAD = 1.1 * FORECAST
NIGHT_PRICE = 12.0  # of the cold that the day leaves in the tank, or takes from it
T_RETURN, T_SUPPLY = 253.15, 246.15
MOST_FLOW = 0.006  # kg/s of refrigerant
COP, HOUR, KWH = 2.0, 3600.0, 3.6e6

Array = NDArray[np.float64]


class Plant:
    def __init__(self, unpacked: str) -> None:
        model, brine = casadi.DaeBuilder("tank", unpacked), make_tank().design.sec_fluid
        self.start = np.array(model.get(model.x()))
        x, share, load, price = casadi.MX.sym("x", model.nx()), *map(casadi.MX.sym, ("share", "load", "price"))
        inputs = dict(zip(model.u(), model.start(model.u())))
        inputs |= {"m_flow_ref": MOST_FLOW * share, "m_flow_sec": load, "T_sec_in": T_RETURN, "T_sec_set": T_SUPPLY}
        integrator = casadi.integrator("hour", "cvodes", model.create("dae"), 0, HOUR, {"reltol": 1e-5, "abstol": 1.0})
        end = integrator(x0=x, u=casadi.vertcat(*inputs.values()))["xf"]
        stored = sum((end - x)[model.x().index(name)] for name in ("E_ref", "E_sec"))
        demand = load * HOUR * np.ptp(np.interp([T_RETURN, T_SUPPLY], brine.T, brine.h))
        bill = (price * (demand + stored) - NIGHT_PRICE * stored) / COP / KWH
        self.hour = casadi.Function("hour", [x, share, load, price], [end, bill])

    def run(self, state: Array, hour: int, shares: casadi.MX, load: Array) -> tuple[casadi.MX, casadi.MX]:
        """From that hour, with the compressor at these shares of its flow: the last state, and the cents."""
        hours = slice(hour, hour + shares.shape[0])
        states, bills = self.hour.mapaccum(shares.shape[0])(state, shares.T, load[None, hours], PRICE[None, hours])
        return states[:, -1], casadi.sum2(bills)


def predictive(plant: Plant) -> Array:
    state, plan = plant.start, np.full(24, 0.3)
    ipopt = {"hessian_approximation": "limited-memory", "max_iter": 15, "print_level": 0, "sb": "yes"}
    for hour in range(0, 24, 8):
        shares = casadi.MX.sym("shares", 24 - hour)
        problem = {"x": shares, "f": plant.run(state, hour, shares, FORECAST)[1]}
        solver = casadi.nlpsol("plan", "ipopt", problem, {"ipopt": ipopt, "print_time": False})
        plan[hour:] = solver(x0=plan[hour:], lbx=0, ubx=1)["x"].full().ravel().clip(0, 1)
        state = plant.run(state, hour, plan[hour : hour + 8], LOAD)[0]
    return plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--fmu", type=Path, help="the default tank for Model Exchange; built if not given")
    fmu = parser.parse_args().fmu
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if fmu is None:
            build_fmu(output=(fmu := Path(folder, "tank.fmu")), native=True, model_exchange=True)
        plant = Plant(str(fmpy.extract(str(fmu), Path(folder, "tank"))))

        def bill(plan: Array) -> float:
            return float(plant.run(plant.start, 0, plan, LOAD)[1])

        timers = (np.repeat([0.0, 1, 0], [on, off - on, 24 - off]) for on, off in combinations(range(8), 2))
        plans = {"Never": np.zeros(24), "Best night timer": min(timers, key=bill), "Predictive": predictive(plant)}
        print(f"{'Charging':18}Cents  Compressor in each hour, in ninths")
        for name, plan in plans.items():
            print(f"{name:18}{bill(plan):5.1f}  {''.join(f'{9 * share:.0f}' for share in plan).replace('0', '.')}")


if __name__ == "__main__":
    main()

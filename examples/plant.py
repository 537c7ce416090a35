"""A freezer plant over 30 days, with and without the cold store: python examples/plant.py

Brine returns from the load at -20 °C. A speed-controlled chiller cools it. With the store, a second
compressor charges the tank in the cheap hours, and the tank takes load in the dear ones. Load,
weather, tariff and machines are all assumptions.
"""

import argparse
from dataclasses import dataclass
from math import cos, expm1, pi, sin
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from cycle import Cycle, Operation
from matplotlib.figure import Figure
from numpy.typing import NDArray
from store import Store, open_store

from tes_fmu import build_fmu

HOUR, DAY, KWH = 3600.0, 86400.0, 3.6e6
STEP = 900.0
T_RETURN = 253.15
BRINE_FLOW, BRINE_CP = 0.04, 3090.0  # kg/s, J/(kg K)
CHILLER_UA = 120.0  # W/K
CONDENSER_APPROACH = 10.0  # K above the air
SUPERHEAT = 2.0  # K, held by the expansion valves
SWEPT_VOLUME = 6.0e-4  # m³/s, of the charging compressor at full speed
T_CHARGING = 237.15  # K, at which it evaporates
STORE_SHARE = 0.95  # the most of the load that the tank takes, so that the chiller keeps running
FULL, EMPTY = 0.95, 0.05
CHEAP, NORMAL, DEAR = 0.12, 0.22, 0.38  # per kWh
TANK = {"bath.UA_ambient": 0.3}

Log = dict[str, NDArray[np.float64]]


@dataclass(frozen=True)
class Conditions:
    load: float
    T_air: float
    price: float


def conditions(time: float) -> Conditions:
    hour, slow = time % DAY / HOUR, sin(2 * pi * time / (9 * DAY))
    opening = max(sin(pi * (hour - 7) / 14), 0.0) ** 2 if 7 < hour < 21 else 0.0
    price = CHEAP if hour < 7 or hour >= 23 else DEAR if 12 <= hour < 18 else NORMAL
    T_air = 295.15 + 3 * slow + 6 * cos(2 * pi * (hour - 15) / 24)
    return Conditions(120 + (330 + 30 * slow) * opening, T_air, price)


def run_chiller(cycle: Cycle, duty: float, T_brine: float) -> Operation:
    """The evaporating temperature falls until the evaporator passes the duty."""
    rate = BRINE_FLOW * BRINE_CP
    p = cycle.dew_pressure(T_brine - SUPERHEAT + duty / (rate * expm1(-CHILLER_UA / rate)))
    h_suction, _ = cycle.suction(p, SUPERHEAT)
    return cycle.compress(p, h_suction, duty / (h_suction - cycle.h_liquid))


def run_store(store: Store, cycle: Cycle, now: Conditions) -> tuple[Operation, float]:
    """One step of the controller. Returns the charging compressor's state and the W taken off the load."""
    idle = {
        "m_flow_ref": 0.0,
        "m_flow_sec": 0.0,
        "T_sec_in": T_RETURN,
        "T_ambient": now.T_air,
        "superheat_set": SUPERHEAT,
    }
    if now.price == CHEAP and store["charge_ratio"] < FULL:
        # The compressor's speed holds the pressure, and the tank's expansion valve takes what it can superheat.
        p = cycle.dew_pressure(T_CHARGING)
        most = SWEPT_VOLUME * cycle.suction(p, SUPERHEAT)[1]
        store.step(STEP, idle | {"m_flow_ref": most, "p_ref": p, "h_ref_in": cycle.h_liquid})
        return cycle.compress(p, store["h_ref_out"], store["m_flow_ref_used"]), 0.0
    if now.price == DEAR and store["charge_ratio"] > EMPTY:
        T_set = T_RETURN - STORE_SHARE * now.load / (BRINE_FLOW * BRINE_CP)
        store.step(STEP, idle | {"m_flow_sec": BRINE_FLOW, "T_sec_set": T_set})
    else:
        store.step(STEP, idle)
    return Operation(), -store["Q_flow_sec"]


def simulate_plant(days: float, store: Store | None) -> Log:
    cycle, rows = Cycle("R404A"), []
    for time in np.arange(0, days * DAY, STEP):
        now = conditions(time + STEP / 2)
        cycle.condense_at(now.T_air + CONDENSER_APPROACH)
        stored_before = store["E_stored"] if store else 0.0
        charger, relief = run_store(store, cycle, now) if store else (Operation(), 0.0)
        chiller = run_chiller(cycle, now.load - relief, T_RETURN - relief / (BRINE_FLOW * BRINE_CP))
        power = chiller.power + charger.power
        rows.append(
            {
                "day": time / DAY,
                "load": now.load,
                "price": now.price,
                "power": power,
                "cooling": chiller.cooling + charger.cooling,
                "rejected": chiller.rejected + charger.rejected,
                "p_chiller": chiller.p_evaporating,
                "p_charger": charger.p_evaporating or np.nan,
                "leak": -store["Q_flow_ambient"] if store else 0.0,
                "storing": (store["E_stored"] - stored_before) / STEP if store else 0.0,
                "charge_ratio": store["charge_ratio"] if store else np.nan,
            }
        )
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def totals(log: Log) -> dict[str, float]:
    def kwh(power: NDArray[np.float64]) -> float:
        return float(power.sum()) * STEP / KWH

    # What enters the plant, and the cold that it stores, must leave by the condenser.
    gap = kwh(log["load"] + log["leak"] + log["power"] + log["storing"] - log["rejected"])
    return {
        "Load served, kWh": kwh(log["load"]),
        "Electricity, kWh": kwh(log["power"]),
        "Cost": kwh(log["power"] * log["price"]),
        "Peak power, kW": float(log["power"].max()) / 1e3,
        "Peak power in dear hours, kW": float(log["power"][log["price"] == DEAR].max(initial=0)) / 1e3,
        "Mean COP": kwh(log["cooling"]) / kwh(log["power"]),
        "Cold left in the store, kWh": kwh(log["storing"]),
        "Energy balance gap, kWh": gap,
    }


def plot(logs: dict[str, Log], path: Path) -> None:
    figure = Figure(figsize=(11, 8), layout="constrained", dpi=110)
    panels = figure.subplot_mosaic("pppccc;ooorrr;eemmkk")
    for (name, log), colour in zip(logs.items(), ("#777777", "#0072B2")):
        last = log["day"] >= np.ceil(log["day"][-1]) - 2
        hours = 24 * (log["day"][last] - log["day"][last][0])
        panels["p"].plot(hours, log["power"][last] / 1e3, color=colour, label=name)
        panels["o"].plot(hours, log["cooling"][last] / log["power"][last], color=colour, label=name)
        panels["r"].plot(hours, log["p_chiller"][last] / 1e5, color=colour, label=f"Chiller, {name.lower()}")
        for key, total in zip("emk", ("Electricity, kWh", "Cost", "Peak power, kW")):
            panels[key].bar_label(panels[key].bar(name, totals(log)[total], color=colour), fmt="%.4g")
            panels[key].set(ylabel=total, ymargin=0.12)
    panels["r"].plot(hours, log["p_charger"][last] / 1e5, color="#D55E00", label="Charging compressor")
    panels["c"].plot(log["day"], 100 * log["charge_ratio"], color="#0072B2", linewidth=1)
    panels["c"].set(xlabel="Day", ylabel="Charge ratio, %")
    for key, title in zip("por", ("Electric power, kW", "COP", "Evaporating pressure, bar")):
        axes = panels[key]
        dear = log["price"][last] == DEAR
        axes.fill_between(hours, 0, 1, dear, color="#FBE9D0", transform=axes.get_xaxis_transform(), label="Dear hours")
        axes.set(xlabel="Hour of the last two days", ylabel=title)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2 if key == "r" else 3, frameon=False, fontsize=8.5)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description="A freezer plant with and without the cold store.")
    parser.add_argument("--days", type=int, default=30, choices=range(1, 3661), metavar="N")
    parser.add_argument("--fmu", type=Path, help="a built co-simulation FMU of the default tank; else one is built")
    parser.add_argument("--plot", type=Path, default=Path("plant.png"))
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        fmu = arguments.fmu or Path(scratch, "PcmTank.fmu")
        if arguments.fmu is None:
            build_fmu(output=fmu)
        with open_store(fmu, TANK) as store:
            logs = {
                "Without store": simulate_plant(arguments.days, None),
                "With store": simulate_plant(arguments.days, store),
            }

    results = [totals(log) for log in logs.values()]
    print(f"{f'{arguments.days} days':<30}", *(f"{name:>14}" for name in logs))
    for title in results[0]:
        print(f"{title:<30}", *(f"{result[title]:>14.4g}" for result in results))
    plot(logs, arguments.plot)
    print(f"The plot is in {arguments.plot}.")


if __name__ == "__main__":
    main()

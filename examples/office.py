"""A year of an office with a chiller, an ice store and a tariff: python examples/office.py

Two controllers share the load between chiller and store. Both make ice in the cheap hours. "Chiller first" melts
it only for what the chiller cannot do, and "store first" spends it in the dear hours. The office without a store
needs a larger chiller. Load, weather, tariff and chiller are all assumptions.
"""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from tes_fmu import describe, simulate

HOUR, ZERO_CELSIUS = 3600.0, 273.15
TANK, SETTINGS = "nrel-ice", {"bath.UA_ambient": 10}
T_SUPPLY, T_RETURN, T_ICE = (ZERO_CELSIUS + celsius for celsius in (6, 12, -5))
CHILLER = 70e3  # W of cooling
ICE_FLOW = 3.0  # kg/s, which asks about 70 % of that
FULL = 0.9
CHEAP, NORMAL, DEAR = 0.10, 0.18, 0.34  # per kWh
DEAR_FROM, DEAR_UNTIL = 12, 18
DEMAND_CHARGE = 12.0  # per kW of each month's peak in the dear hours

Series = NDArray[np.float64]
Share = Callable[[float, Mapping[str, float]], float]

hours = np.arange(365 * 24)
hour, day = hours % 24, hours // 24
season, spell = -np.cos(2 * np.pi * (day - 20) / 365), np.sin(2 * np.pi * day / 11)
T_air = ZERO_CELSIUS + 14 + 11 * season + 3 * spell + 5 * np.cos(2 * np.pi * (hour - 15) / 24)
is_workday = day % 7 < 5
load = np.where(is_workday & (hour >= 8) & (hour < 19), np.maximum(5e3 * (T_air - ZERO_CELSIUS - 12), 0), 0.0)
is_dear = is_workday & (hour >= DEAR_FROM) & (hour < DEAR_UNTIL)
price = np.where((hour < 7) | (hour >= 22), CHEAP, np.where(is_dear, DEAR, NORMAL))


def electricity(cooling: Series, T_leaving: float) -> Series:
    """Half of Carnot's COP, with 4 K in the evaporator and 10 K in a condenser that stays above 25 °C."""
    T_evaporating, T_condensing = T_leaving - 4, np.maximum(T_air + 10, ZERO_CELSIUS + 25)
    cop: Series = 0.5 * T_evaporating / (T_condensing - T_evaporating)
    return cooling / cop


def chiller_first(time: float, now: Mapping[str, float]) -> float:
    return max(now["load"] - CHILLER, 0.0)


def store_first(latent_heat: float) -> Share:
    def share(time: float, now: Mapping[str, float]) -> float:
        """Spreads the ice over the dear hours that are left, and one more."""
        k = int(time / HOUR)
        spare = latent_heat * now["charge_ratio"] / ((DEAR_UNTIL + 1 - hour[k]) * HOUR) if is_dear[k] else 0.0
        return max(chiller_first(time, now), min(spare, now["load"]))

    return share


def run(share: Share) -> dict[str, Series]:
    """The schedule has the office's load. The controller replaces it with the store's share, or makes ice."""

    def controller(time: float, now: Mapping[str, float]) -> dict[str, float]:
        if price[int(time / HOUR)] == CHEAP and now["charge_ratio"] < FULL:
            return {"m_flow_sec": ICE_FLOW, "T_sec_in": T_ICE}
        return {"load": share(time, now), "T_sec_set": T_SUPPLY, "T_sec_in": T_RETURN}

    schedule = {"time [h]": np.append(hours, len(hours)), "load": np.append(load, 0)}
    result = simulate(schedule, TANK, settings=SETTINGS, step=HOUR, controller=controller)
    from_store = result["Q_flow_sec"][1:]  # of the hour that ends at the row
    charging, delivered = np.maximum(from_store, 0), np.maximum(-from_store, 0)
    direct = np.minimum(load - delivered, CHILLER)
    return {
        "power": electricity(direct, T_SUPPLY) + electricity(charging, T_ICE),
        "chiller": direct + charging,
        "store": delivered,
        "unmet": np.maximum(load - delivered - CHILLER, 0),
        "charge_ratio": result["charge_ratio"][:-1],
    }


def totals(log: dict[str, Series]) -> dict[str, float]:
    month = day * 12 // 365
    peaks = sum(log["power"][is_dear & (month == k)].max() for k in range(12))
    return {
        "Load, kWh": load.sum() / 1e3,
        "From the store, kWh": log["store"].sum() / 1e3,
        "Unmet, kWh": log["unmet"].sum() / 1e3,
        "Chiller's peak cooling, kW": log["chiller"].max() / 1e3,
        "Electricity, kWh": log["power"].sum() / 1e3,
        "Of that in dear hours, kWh": log["power"][is_dear].sum() / 1e3,
        "Cost": (log["power"] @ price + DEMAND_CHARGE * peaks) / 1e3,
    }


def plot(logs: dict[str, dict[str, Series]], path: Path) -> None:
    figure = Figure(figsize=(11, 6.5), layout="constrained", dpi=110)
    panels = figure.subplot_mosaic("pppk;cccm")
    week = day // 7 == day[load.argmax()] // 7
    days = np.arange(week.sum()) / 24
    for (name, log), colour in zip(logs.items(), ("#777777", "#D55E00", "#0072B2")):
        panels["p"].step(days, log["power"][week] / 1e3, where="post", color=colour, label=name)
        panels["c"].plot(days, 100 * log["charge_ratio"][week], color=colour)
        for key, total in zip("km", ("Cost", "Electricity, kWh")):
            bars = panels[key].bar(name.replace(" ", "\n"), totals(log)[total], color=colour)
            panels[key].bar_label(bars, fmt="%.0f")
            panels[key].set(ylabel=f"{total} a year", ymargin=0.12)
    for key, title in zip("pc", ("Electric power, kW", "Ice, %")):
        axes = panels[key]
        shade = axes.fill_between(days, 0, is_dear[week], step="post", transform=axes.get_xaxis_transform())
        shade.set(color="#FBE9D0", linewidth=0, zorder=0, label="Dear hours")
        axes.set(xlabel="Day of the hottest week", ylabel=title, xlim=(0, 7))
    panels["p"].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description="A year of an office, with two ways to control its ice store.")
    parser.add_argument("--plot", type=Path, default=Path("office.png"))
    arguments = parser.parse_args()
    nothing = np.zeros(len(hours))
    alone = {"power": electricity(load, T_SUPPLY), "chiller": load, "store": nothing, "unmet": nothing}
    logs = {
        "No store": alone | {"charge_ratio": nothing + np.nan},
        "Chiller first": run(chiller_first),
        "Store first": run(store_first(describe(TANK).figures["E_latent"])),
    }
    results = [totals(log) for log in logs.values()]
    print(f"{'A year':<30}", *(f"{name:>14}" for name in logs))
    for title in results[0]:
        print(f"{title:<30}", *(f"{result[title]:>14.0f}" for result in results))
    plot(logs, arguments.plot)
    print(f"The plot is in {arguments.plot}.")


if __name__ == "__main__":
    main()

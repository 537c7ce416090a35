"""A store's power and outlet against its charge."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model.variables import ZERO_CELSIUS
from ...plots.shared import BLUE, RED, label, new_figure

_FIRST_SHARE = 0.02  # before this much has changed its phase, the power is that of the start's sudden difference


def plot_description(
    curves: Mapping[str, Mapping[str, NDArray[np.float64]]],
    conditions: Mapping[str, str],
    charge_title: str,
    title: str,
    path: Path,
) -> None:
    figure = new_figure(11, 4.6, Path(title).name)
    power, outlet, duration = figure.subplots(1, 3)
    highest = 0.0
    for (way, curve), colour in zip(curves.items(), (BLUE, RED)):
        charge, words = 100 * curve["charge"], conditions[way].replace("degC", "°C")
        power.plot(charge, curve["power"] / 1e3, color=colour, label=f"{way.capitalize()}: {words}")
        outlet.plot(charge, curve["T_outlet"] - ZERO_CELSIUS, color=colour)
        duration.plot(curve["time"] / 3600, charge, color=colour)
        settled = curve["power"][abs(curve["charge"] - curve["charge"][0]) > _FIRST_SHARE]
        highest = max(highest, (settled if len(settled) else curve["power"]).max() / 1e3)
    power.set(xlim=(0, 100), ylim=(0, 1.15 * highest or None))
    outlet.set(xlim=(0, 100))
    duration.set(xlim=(0, None), ylim=(0, 100))
    label(power, "Power, kW", charge_title)
    label(outlet, "Outlet, °C", charge_title)
    label(duration, charge_title, "Time, h")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path)

"""The few figures that describe a run, gathered block by block."""

from collections.abc import Sequence
from math import inf

from ..model.variables import ZERO_CELSIUS

KWH = 3.6e6
_WATCHED = ("charge_ratio", "T_bath", "Q_flow_ref", "Q_flow_sec", "dp_sec")
_ENERGIES = ("E_ref", "E_sec", "E_ambient")
FIGURES = (
    *("charge_ratio_end", "charge_ratio_min", "charge_ratio_max", "T_bath_end", "T_bath_min", "T_bath_max"),
    *("Q_flow_ref_max", "Q_flow_sec_min", "dp_sec_max", *_ENERGIES, "E_stored_change"),
)


class Summary:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._watched = list(map(names.index, _WATCHED))
        self._lowest, self._highest = [inf] * len(_WATCHED), [-inf] * len(_WATCHED)
        self._first: Sequence[float] = ()
        self._last: Sequence[float] = ()
        self.steps = -1

    def add(self, block: Sequence[float]) -> None:
        width = len(self._names)
        for place, column in enumerate(self._watched):
            values = list(block[column::width])
            self._lowest[place] = min(self._lowest[place], min(values))
            self._highest[place] = max(self._highest[place], max(values))
        self._first, self._last = self._first or block[:width], block[-width:]
        self.steps += len(block) // width

    def figures(self) -> dict[str, float]:
        """By the names in FIGURES, in SI units."""
        first, last = dict(zip(self._names, self._first)), dict(zip(self._names, self._last))
        known = last | {"E_stored_change": last["E_stored"] - first["E_stored"]}
        for name, lowest, highest in zip(_WATCHED, self._lowest, self._highest):
            known |= {f"{name}_end": last[name], f"{name}_min": lowest, f"{name}_max": highest}
        return {name: known[name] for name in FIGURES}

    def __str__(self) -> str:
        f = self.figures()
        end, low, high = (f[f"T_bath_{which}"] - ZERO_CELSIUS for which in ("end", "min", "max"))
        gap = f["E_stored_change"] - sum(f[name] for name in _ENERGIES)
        lines = {
            "Simulated": f"{(self._last[0] - self._first[0]) / 3600:.6g} h in {self.steps} steps",
            "Charge ratio": f"{f['charge_ratio_end']:.4f} at the end, "
            f"from {f['charge_ratio_min']:.4f} to {f['charge_ratio_max']:.4f}",
            "Bath": f"{end:.2f} degC at the end, from {low:.2f} to {high:.2f}",
            "Cold charged": f"{f['E_ref'] / KWH:.5g} kWh, at up to {f['Q_flow_ref_max'] / 1e3:.4g} kW",
            "Cold delivered": f"{0 - f['E_sec'] / KWH:.5g} kWh, at up to {0 - f['Q_flow_sec_min'] / 1e3:.4g} kW",
            "Lost to ambient": f"{0 - f['E_ambient'] / KWH:.5g} kWh",
            "Change of store": f"{f['E_stored_change'] / KWH:.5g} kWh",
            "Energy gap": f"{round(gap / KWH, 6) + 0:.6f} kWh",
        }
        return "\n".join(f"{title:<17}{text}" for title, text in lines.items())

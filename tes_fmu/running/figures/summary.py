"""The few figures that describe a run, gathered block by block."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from operator import add, sub

from ...model.design import Design
from ...model.variables import BY_NAME, STEP, ZERO_CELSIUS
from ...schedules.schedule import Schedule
from ..steps import DEFAULT_STEP, MAX_STEPS, Steppable, column_names, count_steps, result_blocks
from .purpose import stores_heat

KWH = 3.6e6
_WATCHED = ("charge_ratio", "T_bath", "Q_flow_ref", "Q_flow_sec", "dp_sec")
_ENERGIES = ("E_ref", "E_sec", "E_ambient")
FIGURES = (
    *("charge_ratio_end", "charge_ratio_min", "charge_ratio_max", "T_bath_end", "T_bath_min", "T_bath_max"),
    *("Q_flow_ref_max", "Q_flow_sec_min", "dp_sec_max", *_ENERGIES, "E_stored_change"),
)
# Heat in and out are through either circuit. None of these is negative.
PLANT_FIGURES = {
    name: replace(like, name=name)
    for like, names in (
        (BY_NAME["E_sec"], ("E_heat_in", "E_heat_out")),
        (BY_NAME["Q_flow_sec"], ("Q_flow_in_max", "Q_flow_out_max")),
        (BY_NAME["E_sec"], ("E_load", "E_unmet")),
        (STEP, ("time_unmet",)),
    )
    for name in names
}


def figure_step(design: Design, schedule: Schedule, asked: float) -> float:
    """Figures come from steps of this length, so that they do not depend on how often a result has a row.

    To `paper` and `reference` the step is part of the method, and they keep the one that was asked for.
    """
    return max(asked if design.parameters["method"] else DEFAULT_STEP, 1.001 * schedule.duration / MAX_STEPS)


def summarize(tank: Steppable, schedule: Schedule, most_unmet: float = inf, step: float = DEFAULT_STEP) -> "Summary":
    """Runs a schedule that is in the model's own inputs, but no further once more J than `most_unmet` are unmet."""
    summary = Summary(tank.design, schedule, step)
    for block in result_blocks(tank, schedule, summary.step):
        summary.add(block)
        if summary.totals["E_unmet"] > most_unmet:
            break
    return summary


class Summary:
    def __init__(self, design: Design, schedule: Schedule, step: float = DEFAULT_STEP) -> None:
        """`step` is the one that was asked for. The blocks must come from steps of `self.step`."""
        self.has_load, self.stores_heat = schedule.load is not None, stores_heat(design, schedule)
        self._names, self._has_bath = column_names(design, self.has_load), design.has_coils
        self.step, self._schedule, self._asked = figure_step(design, schedule, step), schedule, step
        self._lowest, self._highest = dict.fromkeys(_WATCHED, inf), dict.fromkeys(_WATCHED, -inf)
        self._first: Sequence[float] = ()
        self._last: Sequence[float] = ()
        self.totals = dict.fromkeys(PLANT_FIGURES, 0.0)
        self.steps = -1

    def add(self, block: "array[float]") -> None:
        width, ranges = len(self._names), {}
        self._first = self._first or block[:width]
        before = self._last or self._first
        for name in _WATCHED:
            values = list(self._column(block, name))
            ranges[name] = lowest, highest = min(values), max(values)
            self._lowest[name], self._highest[name] = min(self._lowest[name], lowest), max(self._highest[name], highest)
        self._add_heat(block, before, ranges["Q_flow_ref"], ranges["Q_flow_sec"])
        if self.has_load:
            from ..loads.unmet import load_totals

            for name, value in zip(("E_load", "E_unmet", "time_unmet"), load_totals(block, before, self._names)):
                self.totals[name] += value
        self._last = block[-width:]
        self.steps += len(block) // width

    def _column(self, block: "array[float]", name: str) -> "array[float]":
        return block[self._names.index(name) :: len(self._names)]

    def _add_heat(
        self, block: "array[float]", before: Sequence[float], ref: tuple[float, float], sec: tuple[float, float]
    ) -> None:
        """`ref` and `sec` are the ranges of the two heat flows. Mostly they spare a look at each row."""
        totals = self.totals
        for name, (lowest, highest) in (("E_ref", ref), ("E_sec", sec)):
            place = self._names.index(name)
            net = block[place - len(self._names)] - before[place]
            moved = abs(net)
            if lowest < 0.0 < highest:
                energies = self._column(block, name).tolist()
                moved = sum(map(abs, map(sub, energies, [before[place], *energies])))
            totals["E_heat_out"] += max(moved + net, 0.0) / 2
            totals["E_heat_in"] += max(moved - net, 0.0) / 2
        for name, sign, peaks in (("Q_flow_out_max", 1, (ref[1], sec[1])), ("Q_flow_in_max", -1, (-ref[0], -sec[0]))):
            totals[name] = max(totals[name], *peaks)
            if min(peaks) > 0.0 and sum(peaks) > totals[name]:  # both circuits may have carried it at once
                both: Iterable[float] = map(add, self._column(block, "Q_flow_ref"), self._column(block, "Q_flow_sec"))
                totals[name] = max(totals[name], max(both) if sign > 0 else -min(both))

    def figures(self) -> dict[str, float]:
        """By the names in FIGURES and PLANT_FIGURES, in SI units."""
        first, last = dict(zip(self._names, self._first)), dict(zip(self._names, self._last))
        known = last | {"E_stored_change": last["E_stored"] - first["E_stored"]}
        for name in _WATCHED:
            known |= {f"{name}_end": last[name], f"{name}_min": self._lowest[name], f"{name}_max": self._highest[name]}
        return {name: known[name] for name in FIGURES} | self.totals

    def __str__(self) -> str:
        f = self.figures()
        end, low, high = (f[f"T_bath_{which}"] - ZERO_CELSIUS for which in ("end", "min", "max"))
        gap = f["E_stored_change"] - sum(f[name] for name in _ENERGIES)
        held, charging, delivering, sign = ("Heat", "in", "out", -1) if self.stores_heat else ("Cold", "out", "in", 1)
        steps = f"{self.steps} steps"
        if self._asked != self.step:
            asked = count_steps(self._schedule, self._asked)
            steps = f"{asked} steps; the figures are from {self.steps} of up to {self.step:g} s"

        def heat(way: str) -> str:
            return f"{_kwh(f[f'E_heat_{way}'])}, at up to {f[f'Q_flow_{way}_max'] / 1e3:.4g} kW (heat {way})"

        lines = {
            "Simulated": f"{(self._last[0] - self._first[0]) / 3600:.6g} h in {steps}",
            "Charge ratio": f"{f['charge_ratio_end']:.4f} at the end, from {f['charge_ratio_min']:.4f} to "
            f"{f['charge_ratio_max']:.4f}{' (the frozen share: 0 is full of heat)' * self.stores_heat}",
            "Bath" if self._has_bath else "Fluid in store": f"{end:.2f} degC at the end, from {low:.2f} to {high:.2f}",
            f"{held} charged": heat(charging),
            f"{held} delivered": heat(delivering),
        }
        if self.has_load:
            lines["Load"] = _kwh(f["E_load"])
            lines["Unmet load"] = f"{_kwh(f['E_unmet'])}, in {f['time_unmet'] / 3600:.4g} h"
        lines |= {
            "Lost to ambient": _kwh(0 - sign * f["E_ambient"]),
            "Change of store": _kwh(0 + sign * f["E_stored_change"]),
            "Energy gap": f"{round(gap / KWH, 6) + 0:.6f} kWh",
        }
        return "\n".join(f"{title:<17}{text}" for title, text in lines.items())


def _kwh(joules: float) -> str:
    kwh = joules / KWH
    return f"{kwh:.5g} kWh" if abs(kwh) < 99_999 else f"{kwh:.0f} kWh"

"""What a calibration found: as figures, as a report and as a tank file."""

import json
from dataclasses import dataclass
from math import floor, inf, isnan, log10
from typing import NamedTuple

from ...config.tank_file import NUMBERS, Settings, tank_text
from ...model.variables import ZERO_CELSIUS, Variable
from ...results.tables import markdown_table


class FittedValue(NamedTuple):
    key: str
    log: str | None  # whose start value it is
    initial: float
    value: float
    uncertainty: float  # to the farther end of the 95 % interval; infinite if the logs set no end
    interval: tuple[float, float]
    is_on_bound: bool
    is_determined: bool
    confused_with: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.key if self.log is None else f"{self.key} of {self.log}"

    @property
    def remarks(self) -> list[str]:
        return ["on a bound"] * self.is_on_bound + ["not determined"] * (not self.is_determined)


class Score(NamedTuple):
    """The root-mean-square error of one measured column, in its SI unit."""

    log: str
    column: str
    unit: str
    is_fitted: bool  # else the fit never saw it
    samples: int
    before: float
    after: float  # NaN if the model refuses this log with the fitted values


@dataclass(frozen=True)
class Calibration:
    """Printed, it is the report."""

    settings: Settings  # the whole fitted tank, for `settings=` of the other functions
    values: list[FittedValue]
    scores: list[Score]
    notes: list[str]

    def __str__(self) -> str:
        if self.values:
            parts = [
                "Fitted values",
                markdown_table([["Key", "Unit", "Before", "After", "+/-", "95 % interval", "Note"], *self._values()]),
                *self._scores("Root-mean-square error of what was fitted", True),
                *self._scores("Root-mean-square error of what was only checked", False),
            ]
        else:
            parts = self._scores("Root-mean-square error, with nothing fitted", False)
        return "\n\n".join(filter(None, [*parts, "\n".join([*self._findings(), *self.notes])]))

    def _values(self) -> list[list[str]]:
        rows = []
        for fitted in self.values:
            variable = NUMBERS[fitted.key]
            before = _shown(fitted.initial, variable, 0.0)
            after, low, high = (_shown(end, variable, fitted.uncertainty) for end in (fitted.value, *fitted.interval))
            unit = "degC" if variable.is_temperature else variable.unit
            spread = [_two_digits(fitted.uncertainty) if fitted.uncertainty < inf else "", f"{low} to {high}"]
            rows.append([fitted.title, unit, before, after, *spread, ", ".join(fitted.remarks)])
        return rows

    def _scores(self, title: str, is_fitted: bool) -> list[str]:
        rows = [["Log", "Column", "Unit", "Samples", *(("Before", "After") if self.values else ("Error",))]]
        for score in self.scores:
            if score.is_fitted == is_fitted:
                errors = (score.before, score.after) if self.values else (score.before,)
                shown = ("refused" if isnan(error) else f"{error:.3g}" for error in errors)
                rows.append([score.log, score.column, score.unit, str(score.samples), *shown])
        return [title, markdown_table(rows)] if len(rows) > 1 else []

    def _findings(self) -> list[str]:
        findings, told = [], set()
        for fitted in self.values:
            if fitted.is_on_bound:
                findings.append(f"{fitted.title} ends on a bound. The best value may lie beyond it.")
            if not fitted.is_determined and not fitted.confused_with:
                findings.append(f"The logs do not determine {fitted.title}. Leave it out, or add a log that shows it.")
            findings += [
                f"{fitted.title} and {other} cannot be told apart. Fit one of them, or add a log that separates them."
                for other in fitted.confused_with
                if other not in told
            ]
            told.add(fitted.title)
        if self.values and all(score.is_fitted for score in self.scores):
            findings.append("These errors are of the data that was fitted. Use --check to score a run that was not.")
        return findings

    def tank_text(self) -> str:
        logs = dict.fromkeys(json.dumps(score.log) for score in self.scores if score.is_fitted)
        lines = [f"# Calibrated by tes-fmu to {', '.join(logs)}. Fitted, in SI units and with 95 % intervals:"]
        for key in dict.fromkeys(fitted.key for fitted in self.values):
            first = next(fitted for fitted in self.values if fitted.key == key)
            lines.append(", ".join([f"#   {key}: {first.interval[0]:.6g} to {first.interval[1]:.6g}", *first.remarks]))
        return "\n".join([*lines, tank_text(self.settings)])


def _two_digits(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"


def _shown(value: float, variable: Variable, uncertainty: float) -> str:
    """With the digits that the uncertainty leaves a meaning, but at least three."""
    if variable.is_temperature:
        value = round(value - ZERO_CELSIUS, 6)
    digits = 6
    if value and 0 < uncertainty < inf:
        digits = floor(log10(abs(value))) - floor(log10(uncertainty)) + 2
    return f"{float(f'{value:.{min(max(digits, 3), 6)}g}'):g}"

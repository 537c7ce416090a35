"""The variable tables of an FMU's own documentation and of the manual."""

import re
from collections.abc import Mapping
from dataclasses import replace
from html import escape

from ...config.designs import design_settings
from ...config.tank_file import tank_text
from ...hosting.driver import TANK_FILE
from ...model.design import Design
from ...model.variables import UNLIMITED, Variable, inputs_of, outputs_of, start_inputs
from ...version import __version__
from .description import MODEL_NAME, SUMMARY, Kind, parameters_of

_STYLE = (
    "body{font-family:sans-serif;max-width:70em;margin:2em auto}table{border-collapse:collapse}"
    "td,th{border:1px solid #bbb;padding:.2em .6em;text-align:left}"
)


def variable_tables(design: Design, kind: Kind = Kind.PYTHON) -> dict[str, list[list[str]]]:
    """By title, the rows of text of each table. The first row is its header."""
    outputs = [
        replace(
            v, name=v.name.replace("[1]", "[k]"), description=re.sub(r"(layer|zone) 1(?=;|$)", r"\1 k", v.description)
        )
        for v in outputs_of(replace(design, layers=1, zones=1))
    ]
    return {
        "Inputs": _rows(inputs_of(design), start_inputs(design)._asdict()),
        "Outputs": _rows(tuple(outputs), {}),
        "Parameters": _rows(parameters_of(kind), design.parameters),
    }


def _rows(variables: tuple[Variable, ...], starts: Mapping[str, float]) -> list[list[str]]:
    rows = [["Name", "Reference", "Unit", *(["Start"] if starts else []), "Bounds", "Meaning"]]
    for variable in variables:
        reference = f"{variable.reference - 1} + k" if "[k]" in variable.name else str(variable.reference)
        start = [f"{starts[variable.name]:.9g}"] if starts else []
        bounds = "any" if variable.minimum == -UNLIMITED else f"{variable.minimum:g} to {variable.maximum:g}"
        unit = "Integer" if variable.integer else variable.unit
        rows.append([variable.name, reference, unit, *start, bounds, variable.description])
    return rows


def documentation_files(design: Design, kind: Kind) -> dict[str, bytes]:
    tank = tank_text(design_settings(design))
    refrigerant, bath, brine = design.ref_fluid, design.bath_fluid, design.sec_fluid
    timing = "instantaneous" if kind is Kind.MODEL_EXCHANGE else "means over the last step"
    first_layer = "outermost, farthest from the tube" if design.kind == "ice_on_coil" else "innermost"
    paragraphs = [
        f"{SUMMARY}, doi:10.1016/j.applthermaleng.2018.05.008. FMI 2.0 {kind.value}; tes-fmu {__version__}.",
        f"A heat flow is positive when heat leaves the bath. Heat flows and outlets are {timing}. "
        f"Layer 1 is {first_layer}. The inlet values of a coil without flow are ignored.",
        f"Fluid ranges: {refrigerant.name} from {refrigerant.p_min:.0f} to {refrigerant.p_max:.0f} Pa; "
        f"bath from {bath.T[0]:g} to {bath.T[-1]:g} K; secondary fluid from {brine.T[0]:g} to {brine.T[-1]:g} K."
        if design.has_coils
        else f"{brine.name} flows through this {design.kind} either way, from {brine.T[0]:g} to {brine.T[-1]:g} K. "
        "A positive flow enters at zone 1. There is no refrigerant, and of the parameters only those in the tank "
        "file below have an effect.",
    ]
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{MODEL_NAME}</title>',
        f"<style>{_STYLE}</style></head><body><h1>{MODEL_NAME}</h1>",
        *(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs),
    ]
    for title, rows in variable_tables(design, kind).items():
        parts.append(f"<h2>{title}</h2><table>")
        for number, row in enumerate(rows):
            tag = "td" if number else "th"
            parts.append("<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>")
        parts.append("</table>")
    parts.append(f"<h2>The tank that this FMU was built from</h2><pre>{escape(tank)}</pre></body></html>\n")
    return {"documentation/index.html": "\n".join(parts).encode(), TANK_FILE: tank.encode()}

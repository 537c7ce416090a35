"""Formats that are not read, each refused by its name and with the way to export it."""

import re

from ...model.errors import TankError

HEAD_BYTES = 64
_FROM_ENERGYPLUS = 'Add "OutputControl:Files, Yes;" to the model, or run energyplus -r, and give eplusout.csv'
_FORMATS = {
    rb"SQLite format 3\0": ("an SQLite database, such as EnergyPlus's .sql", _FROM_ENERGYPLUS),
    rb"Program Version,EnergyPlus": ("EnergyPlus's .eso or .mtr", _FROM_ENERGYPLUS),
    # Version 4 has no mark, but five integers and then a matrix's name.
    rb"MATLAB \d\.\d MAT-file|[\0\n\x14\x1e23]\0{3}.{8}\0{4}.\0{3}[A-Za-z]": (
        "a .mat file, such as a Modelica result",
        'Export the variables as CSV: in OpenModelica, simulate with outputFormat="csv"',
    ),
    rb"\x89HDF": ("an HDF5 file", "Export the table as CSV or Parquet"),
    rb"\x1f\x8b\x08": ("packed by gzip", "Unpack it"),
}


def refuse_other_formats(head: bytes) -> None:
    for mark, (name, cure) in _FORMATS.items():
        if re.match(mark, head, re.DOTALL):
            raise TankError(f"it is {name}, which is not read. {cure}.")

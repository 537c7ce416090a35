"""Build the FMU: the same as `tes-fmu build`."""

import sys

from tes_fmu.cli import program

if __name__ == "__main__":
    raise SystemExit(program(["build", *sys.argv[1:]]))

"""Build the FMU: the same as `tes-fmu build`."""

import sys

from tes_fmu.cli import main

if __name__ == "__main__":
    raise SystemExit(main(["build", *sys.argv[1:]]))

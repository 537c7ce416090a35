"""`tes-fmu validate`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

SUMMARY = "recompute the accuracy and speed tables, and check their bounds"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--output", default="validation", metavar="FOLDER", help="default %(default)s")
    parser.add_argument("--no-speed", action="store_true", help="leave out the timing, as on a busy computer")


def run(arguments: Namespace) -> int:
    from ..validation.report import write_report

    failures = write_report(Path(arguments.output), not arguments.no_speed, print)
    print(f"Tables and figures are in {arguments.output}.")
    for failure in failures:
        print(f"error: bound failed: {failure}", file=sys.stderr)
    if not failures:
        print("Every bound holds.")
    return 1 if failures else 0

"""The `tes-fmu` command: arguments in, messages out. `commands` does the work."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from .model.errors import TankError
from .version import __version__


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tes-fmu", description="A phase-change cold store as an FMU.")
    parser.add_argument("--version", action="version", version=f"tes-fmu {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        return subparsers.add_parser(name, help=summary, description=summary, parents=parents, allow_abbrev=False)

    tank = argparse.ArgumentParser(add_help=False)
    tank.add_argument("--tank", metavar="FILE", help="a tank file, or a shipped tank: paper (default), ice-store")
    tank.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override one key of the tank")
    engine = argparse.ArgumentParser(add_help=False)
    engine.add_argument(
        "--engine",
        default="auto",
        metavar="NAME",
        help="compiled, python, or auto (default): compiled where it can be had",
    )
    reading = argparse.ArgumentParser(add_help=False)
    reading.add_argument(
        "--column",
        action="append",
        default=[],
        metavar='"NAME [unit]=HEADER"',
        help='read NAME from the column with that header or number, as in "m_flow_sec [kg/h]=Brine"',
    )
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or the table of a Modelica file")
    reading.add_argument("--fill", metavar="hold", help="an empty cell repeats the value above it")
    run = argparse.ArgumentParser(add_help=False)
    run.add_argument(
        "schedule", metavar="SCHEDULE", help="a CSV, Excel or Parquet file, or: charge, discharge, partial, office-day"
    )
    run.add_argument("--step", default="60", metavar="SECONDS", help="the step, such as 900 or 15min (default 60)")
    run.add_argument("--method", metavar="NAME", help="accelerated (default), paper or reference")
    run.add_argument("--fmu", metavar="FILE", help="run this built FMU through fmpy")
    run.add_argument("--output", metavar="FILE", help="write the result: .csv, .xlsx or .parquet; else print a summary")
    run.add_argument(
        "--units", default="si", metavar="NAME", help="of --output: si (default), or plant: degC, kW, kWh, bar"
    )
    run.add_argument("--plot", metavar="FILE", help="write a figure: .png, .svg or .pdf")

    build = command("build", "build an FMU, validate it and compare it with the Python model", tank, engine)
    build.add_argument("--output", default="dist/PcmTank.fmu", metavar="FILE", help="default %(default)s")
    build.add_argument("--native", action="store_true", help="compile a C FMU that needs no Python")
    build.add_argument("--model-exchange", action="store_true", help="with --native: for the host's own solver")
    build.add_argument(
        "--platforms", nargs="+", default=[], metavar="NAME", help="with --native: linux64, win64, darwin64 or all"
    )
    command("simulate", "run a schedule", run, reading, tank, engine)
    sweep = command("sweep", "run a grid of designs against one schedule", run, reading, tank, engine)
    sweep.add_argument(
        "--vary", action="append", required=True, metavar="KEY=VALUES", help="a list a,b,c or a range first:last:count"
    )
    sweep.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    validate = command("validate", "recompute the accuracy and speed tables, and check their bounds")
    validate.add_argument("--output", default="validation", metavar="FOLDER", help="default %(default)s")
    validate.add_argument("--no-speed", action="store_true", help="leave out the timing, as on a busy computer")
    command("materials", "list the library of phase-change materials")
    command("env", "print the environment in which a host that is not Python can load the default FMU")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser().parse_args(argv)
    from . import commands

    # Ending by an exception lets half-written files be removed.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            status: int = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (TankError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted. No result was written.", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)

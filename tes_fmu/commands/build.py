"""`tes-fmu build`."""

from argparse import ArgumentParser, Namespace

from . import options

SUMMARY = "build an FMU, validate it and compare it with the Python model"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_tank(parser)
    options.add_engine(parser)
    parser.add_argument("--output", default="dist/PcmTank.fmu", metavar="FILE", help="default %(default)s")
    parser.add_argument("--native", action="store_true", help="compile a C FMU that needs no Python")
    parser.add_argument("--model-exchange", action="store_true", help="with --native: for the host's own solver")
    parser.add_argument(
        "--platforms", nargs="+", default=[], metavar="NAME", help="with --native: linux64, win64, darwin64 or all"
    )


def run(arguments: Namespace) -> int:
    from ..export.fmu.building import build_fmu

    report = build_fmu(
        arguments.tank,
        arguments.output,
        settings=options.settings(arguments),
        native=arguments.native,
        model_exchange=arguments.model_exchange,
        platforms=[name for names in arguments.platforms for name in names.split(",")],
        engine=arguments.engine,
    )
    print(report)
    return 0

"""`tes-fmu calibrate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..model.errors import TankError
from . import options

SUMMARY = "fit a tank's parameters to its logs, or compare it with them"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("logs", nargs="+", metavar="LOG", help="a schedule with measured columns, such as T_sec_out")
    parser.add_argument(
        "--fit",
        action="append",
        default=[],
        metavar="KEY[=LOW:HIGH]",
        help="a parameter to fit, with its bounds; without any, the logs are only compared",
    )
    parser.add_argument(
        "--check", action="extend", nargs="+", default=[], metavar="LOG", help="logs that are scored and not fitted"
    )
    parser.add_argument(
        "--start",
        action="append",
        nargs=2,
        default=[],
        metavar=("LOG", "KEY=VALUE"),
        help="a start value of one log, as in: monday.csv start.charge_ratio=0.9",
    )
    parser.add_argument(
        "--compare",
        action="append",
        default=[],
        metavar="NAME[=WEIGHT]",
        help="a measured column that counts (default: all); * stands for any text, and a weight of 0 only checks",
    )
    parser.add_argument(
        "--score-from", default="0", metavar="SECONDS", help="leave out the start of each log, such as 300 or 5min"
    )
    parser.add_argument(
        "--timing",
        default="auto",
        metavar="NAME",
        help="measured heat flows and outlets are: samples, means since the row above, or auto (default)",
    )
    parser.add_argument("--output", metavar="FILE", help="write the fitted tank file")
    parser.add_argument("--plot", metavar="FILE", help="write a figure: .png, .svg or .pdf")
    options.add_reading(parser)
    options.add_tank(parser)


def run(arguments: Namespace) -> int:
    from ..config.assignments import read_settings
    from ..study.calibration.calibrating import calibrate

    names = [*arguments.logs, *arguments.check]
    starts: dict[Path, list[str]] = {Path(name).resolve(): [] for name in names}
    for name, assignment in arguments.start:
        if Path(name).resolve() not in starts:
            raise TankError(f"--start names {name}, which is none of the logs: {', '.join(names)}.")
        starts[Path(name).resolve()].append(assignment)
    logs = [(name, read_settings(starts[Path(name).resolve()])) for name in names]
    result = calibrate(
        logs[: len(arguments.logs)],
        arguments.fit,
        arguments.tank,
        settings=options.settings(arguments),
        check=logs[len(arguments.logs) :],
        compare=arguments.compare,
        score_from=arguments.score_from,
        timing=arguments.timing,
        output=arguments.output,
        plot=arguments.plot,
        **options.reading(arguments),
    )
    print(result)
    return 0

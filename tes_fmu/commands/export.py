"""`tes-fmu export`."""

from argparse import ArgumentParser, Namespace
from importlib import import_module

from . import options

SUMMARY = "write the store as a component for a plant simulator"

# Each has a function `export_<target>` among the package's public names, which returns its report.
TARGETS = {
    "modelica": "write a Modelica package with a store that has fluid ports",
    "energyplus": "write an EnergyPlus plant component, its plugin and a small model",
}


def add_arguments(parser: ArgumentParser) -> None:
    subparsers = parser.add_subparsers(dest="target", required=True, metavar="TARGET")
    for name, summary in TARGETS.items():
        target = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        options.add_tank(target)
        target.add_argument("--name", default="PcmTank", help="letters, digits and _ (default %(default)s)")
        target.add_argument(
            "--output", default=f"dist/{name}", metavar="FOLDER", help="write FOLDER/NAME (default %(default)s)"
        )
        target.add_argument(
            "--platforms",
            nargs="+",
            default=[],
            metavar="NAME",
            help="linux64, win64, darwin64 or all (default: this computer's)",
        )
    subparsers.choices["energyplus"].add_argument(
        "--stores", metavar="cold|heat", help="what charges it (default: heat if it melts above 20 degC)"
    )


def run(arguments: Namespace) -> int:
    export = getattr(import_module("..", __package__), f"export_{arguments.target}")
    report = export(
        arguments.tank,
        arguments.output,
        settings=options.settings(arguments),
        name=arguments.name,
        platforms=[name for names in arguments.platforms for name in names.split(",")],
        **({"stores": arguments.stores} if "stores" in arguments else {}),
    )
    print(report)
    return 0

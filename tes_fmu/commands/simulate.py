"""`tes-fmu simulate`."""

from argparse import ArgumentParser, Namespace

from . import options

SUMMARY = "run a schedule"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_run(parser)
    options.add_reading(parser)
    options.add_tank(parser)
    options.add_engine(parser)


def run(arguments: Namespace) -> int:
    from ..study.simulation import run_study

    summary, _ = run_study(
        arguments.schedule,
        arguments.tank,
        options.run_settings(arguments),
        arguments.step,
        arguments.fmu,
        arguments.output,
        arguments.plot,
        engine=arguments.engine,
        units=arguments.units,
        summarizes=arguments.output is None,
        **options.reading(arguments),
    )
    if summary is not None:
        print(summary)
    return 0

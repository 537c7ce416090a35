"""One function a subcommand. Each imports only what it needs, and returns the exit status."""

import sys
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .config.assignments import read_grid, read_settings
from .config.files import refuse_overwriting, replacing
from .config.tank_file import Settings
from .model.errors import TankError
from .model.variables import ZERO_CELSIUS
from .study.tables import markdown_table


def _run_settings(arguments: Namespace) -> Settings:
    return read_settings(arguments.set) | ({} if arguments.method is None else {"method": arguments.method})


def _reading(arguments: Namespace) -> dict[str, Any]:
    return {"columns": arguments.column, "sheet": arguments.sheet, "fill": arguments.fill}


def build(arguments: Namespace) -> int:
    from .export.building import build_fmu

    report = build_fmu(
        arguments.tank,
        arguments.output,
        settings=read_settings(arguments.set),
        native=arguments.native,
        model_exchange=arguments.model_exchange,
        platforms=[name for names in arguments.platforms for name in names.split(",")],
        engine=arguments.engine,
    )
    print(report)
    return 0


def simulate(arguments: Namespace) -> int:
    from .study.simulation import run_study

    summary, _ = run_study(
        arguments.schedule,
        arguments.tank,
        _run_settings(arguments),
        arguments.step,
        arguments.fmu,
        arguments.output,
        arguments.plot,
        engine=arguments.engine,
        units=arguments.units,
        **_reading(arguments),
    )
    if arguments.output is None:
        print(summary)
    return 0


def sweep(arguments: Namespace) -> int:
    from .study import sweep as sweeping
    from .study.result_files import table_file
    from .study.result_units import unit_system
    from .study.sweep_report import plot_sweep, sweep_table

    units = unit_system(arguments.units)
    refuse_overwriting([arguments.output, arguments.plot], [arguments.schedule, arguments.tank, arguments.fmu])
    if arguments.plot is not None:
        from .study.plots import check_format

        check_format(arguments.plot)
    with ExitStack() as stack:
        write = arguments.output and stack.enter_context(table_file(arguments.output, units))
        plot = arguments.plot and stack.enter_context(replacing(arguments.plot))
        rows = sweeping.sweep(
            arguments.schedule,
            read_grid(arguments.vary),
            arguments.tank,
            settings=_run_settings(arguments),
            step=arguments.step,
            fmu=arguments.fmu,
            jobs=arguments.jobs,
            engine=arguments.engine,
            **_reading(arguments),
        )
        failed = [row for row in rows if row["error"]]
        if len(failed) == len(rows):
            raise TankError(f"Every design failed. The first: {failed[0]['error']}")
        if write:
            write(rows)
        else:
            print(sweep_table(rows))
        if plot:
            plot_sweep(rows, Path(arguments.schedule).name, plot)
    if failed:
        print(f"warning: {len(failed)} of {len(rows)} designs failed; their rows say why.", file=sys.stderr)
    return 0


def validate(arguments: Namespace) -> int:
    from .validation.report import write_report

    failures = write_report(Path(arguments.output), not arguments.no_speed, print)
    print(f"Tables and figures are in {arguments.output}.")
    for failure in failures:
        print(f"error: bound failed: {failure}", file=sys.stderr)
    if not failures:
        print("Every bound holds.")
    return 1 if failures else 0


def materials(arguments: Namespace) -> int:
    from .config.designs import resolve
    from .config.materials import library

    pairs = {"cp, J/(kg K)": "cp", "k, W/(m K)": "k", "Density, kg/m3": "rho"}
    rows = [["pcm.material", "Melts, degC", "Range, K", "Latent, kJ/kg", *pairs, "Source"]]
    for name, entry in library().items():
        values = resolve({"pcm.material": name}).parameters
        melting = (values["pcm.T_melt"] - ZERO_CELSIUS, values["pcm.melting_range"], values["pcm.latent_heat"] / 1e3)
        phases = (f"{values[f'pcm.{key}_solid']:g} / {values[f'pcm.{key}_liquid']:g}" for key in pairs.values())
        rows.append([name, *(f"{number:.1f}" for number in melting), *phases, entry["source"]])
    print(markdown_table(rows), "Pairs are solid / liquid.", sep="\n\n")
    return 0


def env(arguments: Namespace) -> int:
    from .hosting.environment import host_environment, shell_lines

    print(shell_lines(host_environment()))
    return 0

"""Plays cases under whichever tes_fmu is on the path: python player.py CASES RECORDS

It uses public names only, so that every release can run it. What `__all__` lists here, a case's code may use too.
"""

import ast
import csv
import inspect
import io
import os
import pickle
import re
import shlex
import sys
import tomllib
import warnings
from collections.abc import Mapping
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import fields, is_dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy

import tes_fmu
from tes_fmu.cli import main

__all__ = ["command", "flags", "hosted", "parameters", "pickle", "stepped", "variables", "written"]

SOURCE = Path(tes_fmu.__file__).parent.parent


def command(line):
    """What `tes-fmu LINE` prints and writes. Its warnings and its refusal are passed on."""
    out, err, before = io.StringIO(), io.StringIO(), set(Path().rglob("*"))
    with redirect_stdout(out), redirect_stderr(err):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
    for message in re.findall(r"(?m)^warning: (.*)", err.getvalue()):
        warnings.warn(message, stacklevel=1)
    if status:
        raise SystemExit(status, re.sub(r"(?ms)\A.*?error: ", "", err.getvalue()))
    files = sorted(path for path in set(Path().rglob("*")) - before if path.is_file())
    return {"printed": out.getvalue().replace(str(SOURCE), "")} | {path.as_posix(): written(path) for path in files}


def flags(name):
    """Each flag of a command, or each command if there is no name."""
    usage = command(f"{name} --help")["printed"]
    return set(re.findall(r"(?m)^  (--[\w-]+)" if name else r"(?m)^    (\w+)", usage))


def written(name):
    """A table by its columns, a tank file by its keys, an FMU by its variables, and any other file by its kind."""
    path = Path(name)
    if path.suffix == ".fmu":
        return variables(path)
    if path.suffix == ".toml":
        return tomllib.loads(path.read_text(encoding="utf-8"))
    mark = path.read_bytes()[:4]
    if mark in (b"PK\x03\x04", b"PAR1"):
        import pandas as pd

        return (pd.read_parquet(path) if mark == b"PAR1" else pd.read_excel(path, engine="openpyxl")).to_dict("list")
    if path.suffix in (".png", ".svg", ".pdf"):
        return repr(mark)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    return {title: list(map(_number, cells)) for title, *cells in zip(*csv.reader(io.StringIO(text)))}


def _number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def variables(fmu):
    description = fmpy.read_model_description(str(fmu))
    facts = ("valueReference", "type", "causality", "variability", "unit")
    found = {
        variable.name: {fact: getattr(variable, fact) for fact in facts} | {"start": _number(variable.start or "")}
        for variable in description.modelVariables
    }
    identifier = (description.coSimulation or description.modelExchange).modelIdentifier
    return {"identifier": identifier, "platforms": set(fmpy.supported_platforms(str(fmu))), "variables": found}


def hosted(fmu, **start_values):
    result = fmpy.simulate_fmu(str(fmu), stop_time=1800, output_interval=600, start_values=start_values)
    return [dict(zip(result.dtype.names, row.tolist())) for row in result]


def parameters(function):
    """How each may be passed, and its default."""
    if not callable(function) or function is tes_fmu.TankError:
        return type(function).__name__
    return {
        name: [position if p.kind is p.POSITIONAL_OR_KEYWORD else "keyword", str(p.default)]
        for position, (name, p) in enumerate(inspect.signature(function).parameters.items())
    }


def stepped(tank, *steps):
    """The outputs before and after each step, which is its length and its inputs."""
    outputs = [tank.outputs]
    for dt, inputs in steps:
        tank.step(dt, **inputs)
        outputs.append(tank.outputs)
    return outputs


def plain(value):
    """In types that need no tes_fmu to be unpickled."""
    if is_dataclass(value):
        public = {field.name: getattr(value, field.name) for field in fields(value) if field.name[0] != "_"}
        return plain(public | ({"printed": str(value)} if "__str__" in vars(type(value)) else {}))
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return value if value is None or type(value) in (bool, int, float, str, set) else str(value)


def play(code, files, given):
    """The value of the code's last line, or its refusal, and its warnings."""
    *statements, last = ast.parse(code).body
    names = {name: getattr(tes_fmu, name) for name in tes_fmu.__all__} | {name: globals()[name] for name in __all__}
    names |= {"tes_fmu": tes_fmu, "given": given}
    with TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for name, content in files.items():
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        try:
            exec(compile(ast.Module(statements, []), "case", "exec"), names)
            record = {"value": plain(eval(compile(ast.Expression(last.value), "case", "eval"), names))}
        except SystemExit as stop:
            record = {"refusal": f"status {stop.args[0]}", "message": stop.args[1]}
        except Exception as error:
            record = {"refusal": type(error).__name__, "message": str(error)}
    messages = (str(warning.message) for warning in caught if warning.category is UserWarning)
    return record | {"warnings": list(dict.fromkeys(messages))}


if __name__ == "__main__":
    assert SOURCE.samefile(os.environ["PYTHONPATH"]), f"{SOURCE} is not the version that was asked for"
    cases = pickle.loads(Path(sys.argv[1]).read_bytes())
    records = {}
    for name, case in cases.items():
        print(name, flush=True)  # so that one which hangs or crashes can be found
        records[name] = play(*case)
    Path(sys.argv[2]).write_bytes(pickle.dumps(records))

"""The package's layout, as docs/development.md gives it. Late imports and those for types count too."""

import ast
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from itertools import combinations

from support import ROOT

# Within each list, nothing imports from a name before it.
FLOORS = {
    "": "__main__ cli commands validation study export plots results running schedules hosting fmi config kernel "
    "model cache version",
    "model.": "steppers parts materials",
    "schedules.": "formats columns times",
}
MOST_FILES = 14


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): path for path in (ROOT / "tes_fmu").rglob("*.py")}


def imported_by(name):
    path = MODULES[name]
    package = name if path.stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (full if (full := f"{source}.{alias.name}") in MODULES else source for alias in node.names)


IMPORTS = {name: set(imported_by(name)) for name in MODULES}


def is_within(module, room):
    return f"{module}.".startswith(f"tes_fmu.{room}.")


def test_every_room_has_a_floor():
    assert {name.split(".")[1] for name in MODULES if name != "tes_fmu"} == set(FLOORS[""].split())


def test_imports_point_down():
    upward = [
        (module, target)
        for folder, rooms in FLOORS.items()
        for upper, lower in combinations(rooms.split(), 2)
        for module, targets in IMPORTS.items()
        if is_within(module, folder + lower)
        for target in targets
        if is_within(target, folder + upper)
    ]
    assert upward == []


def test_no_import_runs_in_a_circle():
    own = {name: targets & MODULES.keys() for name, targets in IMPORTS.items()}
    assert len(list(TopologicalSorter(own).static_order())) == len(MODULES)


def test_the_model_needs_the_standard_library_alone():
    needed = {target for name, targets in IMPORTS.items() if is_within(name, "model") for target in targets}
    outside = {target.partition(".")[0] for target in needed if not is_within(target, "model")}
    assert outside <= sys.stdlib_module_names


def test_no_folder_has_much_over_a_dozen_files():
    folders = [path.parent for path in MODULES.values() if path.stem != "__init__"]
    assert {folder for folder in folders if folders.count(folder) > MOST_FILES} == set()

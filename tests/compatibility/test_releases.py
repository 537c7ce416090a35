"""The corpus gives under the working tree what it gave under each release, but for what intended.py lists.

To add a case, add a line to corpus_calls.py, or a file to tests/data/faults. To add a release, see case.py.
"""

import io
import os
import pickle
import shlex
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from case import RELEASES
from corpus_calls import COMMANDS, call_cases
from corpus_schedules import schedule_cases
from differences import differences, unexplained
from intended import INTENDED
from support import ROOT

pytestmark = pytest.mark.slow


def unpacked(commit, folder):
    archive = subprocess.run(["git", "archive", "--format=zip", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"git does not have the release {commit}")
    ZipFile(io.BytesIO(archive.stdout)).extractall(folder / commit)
    return folder / commit


def played(source, cases, folder):
    """By name, the record of each case, from one process that imports tes_fmu from `source`."""
    given, records = folder / "cases.pickle", folder / "records.pickle"
    given.write_bytes(pickle.dumps({name: (case.code, case.files, case.given) for name, case in cases.items()}))
    command = [sys.executable, Path(__file__).with_name("player.py"), given, records]
    subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(source)}, check=True, timeout=3600)
    return pickle.loads(records.read_bytes())


def uncovered(records, cases):
    """The names, commands and flags of a release that no case uses."""
    code = "\n".join(case.code for case in cases.values())
    lines = [shlex.split(line) for lines in COMMANDS.values() for line in lines]
    lines += [shlex.split(part.partition("'")[0]) for part in code.split("command('")[1:]]
    used = {(line[0], word) for line in lines for word in line}
    names = [
        *records["call/interface"]["value"],
        *(f".{name}" for name in records["call/interface of a tank"]["value"]),
    ]
    flags = [(name, flag) for name, flags in records["call/commands"]["value"].items() for flag in (name, *flags)]
    return [name for name in names if name not in code] + [flag for flag in flags if flag not in used]


def test_the_working_tree_does_what_each_release_did(tmp_path):
    cases = call_cases() | schedule_cases()
    sources = {release: unpacked(release, tmp_path) for release in RELEASES}
    now, found = played(ROOT, cases, tmp_path), []
    for age, (release, source) in enumerate(sources.items()):
        known = {name: case for name, case in cases.items() if RELEASES.index(case.since) <= age}
        then = played(source, known, tmp_path)
        found += [(release, name, *each) for name in known for each in differences(then[name], now[name]).items()]
    assert uncovered(then, known) == []
    # A case whose own code is wrong would fail alike under every version.
    crashes = {name: r for name, r in now.items() if not r.get("refusal", "status").startswith(("TankError", "status"))}
    assert crashes == {}
    faults = unexplained(found, INTENDED)
    assert not faults, "\n".join(faults)

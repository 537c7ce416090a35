import os
import shutil
import struct
import subprocess
import sys
import zipfile
from pathlib import Path
from random import Random

import fmpy
import numpy as np
import pytest
from c_host import build_host, run_host
from pytest import approx
from support import BED, MATERIALS, SCALES, TESTS, in_host, log_uniform, random_inputs, slow

from tes_fmu import TankError, build_fmu, make_tank, simulate
from tes_fmu.export.zig import FMI_HEADERS, compile_c, targets
from tes_fmu.fmi import snapshot
from tes_fmu.fmi.instance import Instance
from tes_fmu.hosting.driver import design_in, running
from tes_fmu.kernel.sources import c_string
from tes_fmu.model import network
from tes_fmu.model.variables import INPUTS, outputs_of
from tes_fmu.running.scenarios import PAPER_SCENARIOS, load_study, shipped_scenarios

BUILDS = [
    {},
    {"capsule.shape": "cylinder", "pcm.material": "Rubitherm SP-21", "ref_coil.fluid": "R407C", "capsule.layers": 7},
    {"capsule.shape": "slab", "pcm.material": "ClimSel C-21", "capsule.layers": 16},
    {"pcm.material": "Rubitherm RT5HC", "ref_coil.fluid": "R290", "capsule.layers": 1},
]


def one_step_difference(fmu, tanks):
    """The largest relative difference after one step of C and of Python, each from Python's state."""
    random, largest = Random(6), 0.0
    for _ in range(tanks):
        material = make_tank(settings={"pcm.material": random.choice(MATERIALS)}).design.parameters
        settings = {name: value for name, value in material.items() if name.startswith("pcm.")} | {
            "pcm.melt_convection": random.choice([1, 2.5]),
            "capsule.radius": log_uniform(random, 0.004, 0.06),
            "capsule.thickness": log_uniform(random, 0.005, 0.06),
            "capsule.count": random.randrange(20, 3000),
            "bath.mass": log_uniform(random, 2, 500),
            "bath.film_factor": log_uniform(random, 1, 10),
            "bath.UA_ambient": random.choice([0, 2]),
            "ref_coil.pipes": random.choice([1, 50]),
            "ref_coil.h_offset": random.choice([0, 3e3]),
            "start.charge_ratio": random.choice([0, 1, random.random()]),
            "start.T": random.uniform(230, 295),
        }
        design = design_in(fmu, settings)
        variables = outputs_of(design)
        python, time = Instance(design), 0.0
        python.enter_initialization()
        python.exit_initialization()
        with running(fmu, design) as native:
            for _ in range(6):
                dt, inputs = log_uniform(random, 1, 7200), random_inputs(random)
                inputs = inputs._replace(h_ref_in=max(inputs.h_ref_in, 1.5e5), p_ref=max(inputs.p_ref, 1.3e5))
                slave = native._slave
                state = slave.deSerializeFMUstate(snapshot.serialize(python.save(), snapshot.identity(design)))
                slave.setFMUstate(state)
                slave.freeFMUstate(state)
                python.set([variable.reference for variable in INPUTS], inputs, integer=False)
                python.do_step(time, dt)
                native.step(dt, inputs)
                time, expected = time + dt, python.save()
                for variable, actual in zip(variables, native.output_values(), strict=True):
                    value = expected[variable.reference]
                    largest = max(largest, abs(actual - value) / max(abs(value), SCALES[variable.unit]))
    return largest


@pytest.mark.parametrize("build", [BUILDS[0], *map(slow, BUILDS[1:])])
def test_one_step_of_c_and_of_python_agree(built, build):
    assert one_step_difference(built("native", **build), 40) <= 1e-9


def test_a_change_on_one_side_alone_is_noticed(built, monkeypatch):
    fmu = built("native")
    monkeypatch.setattr(network, "LEFT_OVER", network.LEFT_OVER * 1.001)
    assert one_step_difference(fmu, 40) > 1e-9


@pytest.mark.parametrize("scenario", [s if s in PAPER_SCENARIOS else slow(s) for s in shipped_scenarios()])
def test_whole_scenarios_agree(built, scenario):
    fmu = built("native", **{key: value for key, value in load_study(scenario)[1].items() if "start" not in key})
    for step in (60, 900):
        native, python = simulate(scenario, step=step, fmu=fmu), simulate(scenario, step=step, engine="python")
        for name, values in python.items():
            assert native[name] == approx(values, rel=1e-6, abs=1e-6), name


@pytest.mark.parametrize(("number", "name"), [(1, "paper"), (2, "reference")])
def test_other_methods_are_refused_by_name(built, tmp_path, number, name):
    (result,), printed = in_host("script", built("native"), [["start", {"method": number}]])
    assert result == "failed with status 3"
    assert f"method = {number} ({name}) is not in the native FMU" in printed
    with pytest.raises(TankError, match=f"method = {name} is not in the native FMU"):
        build_fmu(output=tmp_path / "a.fmu", settings={"method": name}, native=True)


@pytest.mark.parametrize(("interface", "last"), [("python", "2"), ("native", "0"), ("model_exchange", "0")])
def test_an_fmu_declares_the_methods_that_it_has(built, interface, last):
    (method,) = (v for v in fmpy.read_model_description(str(built(interface))).modelVariables if v.name == "method")
    assert (method.min, method.max, "paper" in method.description) == ("0", last, last == "2")


def partial_by_python():
    result = simulate("partial", step=300, engine="python")
    ends = np.isin(result["time"], [3600, 5400, 7200, 9000, 10800])
    return approx(np.column_stack([result[name][ends] for name in ("charge_ratio", "T_bath", "E_stored")]), rel=1e-9)


def test_the_c_host_needs_no_environment_and_can_reload_under_an_odd_path(built, c_host, tmp_path):
    unpacked = Path(fmpy.extract(str(built("native")), tmp_path / "Müller (a+b) [1]"))
    run = run_host([c_host], unpacked, load_study("partial")[0], 300, loads=100, environment={})
    assert np.array(run.outputs) == partial_by_python()


@pytest.fixture
def gcc(tmp_path):
    if sys.platform != "linux" or not shutil.which("gcc"):
        pytest.skip("needs the system package gcc")

    def compile_with(fmu, *arguments):
        fmpy.extract(str(fmu), tmp_path)
        flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{FMI_HEADERS}", "-Isources"]
        done = subprocess.run(["gcc", *flags, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[:4000]

    return compile_with


@pytest.mark.parametrize("interface", ["native", "model_exchange"])
def test_the_sources_compile_cleanly_and_hold_no_global_state(built, gcc, tmp_path, interface):
    gcc(built(interface), "-O2", "-fno-pic", "-c", "sources/PcmTank.c", "-o", "tank.o")
    symbols = [
        line.split()[-2:] for line in subprocess.check_output(["nm", tmp_path / "tank.o"], text=True).splitlines()
    ]
    assert [name for section, name in symbols if section in "bBdDcC"] == []
    exported = [name for section, name in symbols if section == "T"]
    assert len(exported) >= 34
    assert all("fmi2" in name for name in exported)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("interface", "build"), [("native", {}), ("native", BUILDS[1]), ("native", BED), ("model_exchange", {})]
)
def test_misuse_is_clean_under_the_sanitizers(built, gcc, tmp_path, interface, build):
    sanitizers = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    gcc(built(interface, **build), "-O1", "-g", *sanitizers, str(TESTS / "fmi" / "misuse.c"), "-o", "misuse", "-lm")
    done = subprocess.run([tmp_path / "misuse"], capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
    successes, failures, messages, steps, accepted_damage, stepping_allocations = map(int, done.stdout.split())
    assert min(successes, failures, steps) > 2000
    assert messages == failures
    assert (accepted_damage, stepping_allocations) == (0, 0)


def test_text_stays_text_in_c():
    assert c_string('a"\\\n??/*/%ü') == r'"a\042\134\012\077\077/\052/\045\303\274"'


@pytest.mark.slow
def test_all_platforms_build_reproducibly_and_windows_agrees_under_wine(tmp_path):
    if not shutil.which("wine"):
        pytest.skip("needs the system packages wine and wine64")
    for name in ("a.fmu", "b.fmu"):
        build_fmu(output=tmp_path / name, native=True, platforms=["all"])
    assert (tmp_path / "a.fmu").read_bytes() == (tmp_path / "b.fmu").read_bytes()
    with zipfile.ZipFile(tmp_path / "a.fmu") as archive:
        mac, linux = (archive.read(f"binaries/{name}") for name in ("darwin64/PcmTank.dylib", "linux64/PcmTank.so"))
    assert struct.unpack_from(">II", mac) == (0xCAFEBABE, 2)
    slices = [struct.unpack_from(">5I", mac, 8 + 20 * k) for k in (0, 1)]
    assert [struct.unpack_from("<II", mac, offset) for _, _, offset, _, _ in slices] == [
        (0xFEEDFACF, 0x01000007),  # x86-64
        (0xFEEDFACF, 0x0100000C),  # arm64
    ]
    needed = {part.split(b"\0")[0] for part in linux.split(b"GLIBC_2.")[1:]}
    assert max(int(version.split(b".")[0]) for version in needed) <= 17

    wine = {"WINEPREFIX": str(tmp_path / "wine"), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree=;mshtml="}
    unpacked = Path(fmpy.extract(str(tmp_path / "a.fmu"), tmp_path / "fmu"))
    command = ["wine", build_host(tmp_path, "win64")]
    run = run_host(
        command, unpacked, load_study("partial")[0], 300, loads=3, platform="win64", environment=os.environ | wine
    )
    assert np.array(run.outputs) == partial_by_python()


@pytest.mark.slow
@pytest.mark.parametrize("interface", ["native", "model_exchange"])
def test_the_sources_compile_beside_windows_h(built, tmp_path, interface):
    fmpy.extract(str(built(interface)), tmp_path)
    (tmp_path / "host.c").write_text('#include <windows.h>\n#include "sources/PcmTank.c"\n')
    compile_c(["-c", "host.c", "-o", "host.o"], targets("win64")[0], tmp_path)
    assert b"fmi2Instantiate" in (tmp_path / "host.o").read_bytes()

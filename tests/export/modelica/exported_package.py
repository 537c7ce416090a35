"""An exported package named Tank, with tool.c linked against its library."""

import re
import subprocess
from pathlib import Path

import fmpy
import numpy as np

from tes_fmu import export_modelica, make_tank
from tes_fmu.export.zig import compile_c, targets

HERE = Path(__file__).parent
COLUMNS = ("charge_ratio", "E_stored", "E_sec", "E_ref", "E_ambient", "gain", "dp")


class Package:
    def __init__(self, folder, tank=None, settings=None, platform=fmpy.platform):
        export_modelica(tank, folder, settings=settings, name="Tank", platforms=[platform])
        self.tank, self.settings, self.path = tank, settings or {}, folder / "Tank"
        self.design = make_tank(tank, settings).design
        self.libraries = self.path / "Resources" / "Library" / platform
        self.tool = self.libraries / ("tool.exe" if platform == "win64" else "tool")
        arguments = [str(HERE / "tool.c"), f"-I{HERE / 'stand_ins'}", f"-I{self.path / 'Resources' / 'Include'}"]
        arguments += ["tesfmu_Tank.lib"] if platform == "win64" else ["-L.", "-ltesfmu_Tank", "-lm"]
        arguments += [] if platform == "win64" else [f"-Wl,-rpath,{self.libraries}"]
        compile_c([*arguments, "-o", self.tool.name], targets(platform)[0], self.libraries)

    def text(self, file):
        return (self.path / file).read_text(encoding="utf-8")

    def parameters(self):
        """What Store.mo hands to the constructor, in its order."""
        store = self.text("Store.mo")
        values = dict(re.findall(r"parameter (?:Real|Integer) (\w+)\(.*\) = (\S+)\n", store))
        return {
            name: float(values[name]) for name in re.findall(r"\w+", re.search(r"instance, {(.*?)}", store, re.S)[1])
        }

    def states(self):
        return int(re.search(r"nx = (\d+)", self.text("Internal.mo"))[1])

    def run(self, periods, changes=None, cp=None, states=None, command=(), **options):
        """`periods` are lengths and inputs. Returns the columns, with the start first; raises the tool's message."""
        parameters, fluid = self.parameters() | (changes or {}), self.design.sec_fluid
        cp = cp or np.interp(parameters["pcm_T_melt"], fluid.T, fluid.cp)
        numbers = [states or self.states(), len(parameters), *parameters.values(), cp]
        numbers += [number for length, inputs in [(0, periods[0][1]), *periods] for number in (length, *inputs)]
        text = " ".join(repr(float(number)) for number in numbers)
        done = subprocess.run([*command, self.tool], input=text, capture_output=True, text=True, timeout=120, **options)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return dict(zip(COLUMNS, np.array([line.split() for line in done.stdout.splitlines()], float).T))


def imbalance(run):
    """Of the cold held against what has crossed the ports, relative to all that has crossed them."""
    crossed = [run[name] for name in ("E_sec", "E_ref", "E_ambient")]
    return np.abs(run["E_stored"] - run["E_stored"][0] - sum(crossed)).max() / np.abs(np.diff(crossed)).sum()

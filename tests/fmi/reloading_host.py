"""A host that unpacks the FMU anew for each use and deletes it afterwards, as fmpy's `simulate_fmu` does.

Arguments: the FMU, the folder of the scenarios, and the uses. Its last line of output is their results.
"""

import json
import shutil
import sys
from pathlib import Path

sys.modules["tes_fmu"] = None

import fmpy  # noqa: E402
import numpy as np  # noqa: E402


def run(fmu, scenario, **start_values):
    """`fmu` is a file, or the folder that it was unpacked to."""
    rows = np.load(Path(sys.argv[2], f"{scenario}.npy"))
    messages = []
    result = fmpy.simulate_fmu(
        fmu,
        stop_time=rows["time"][-1],
        output_interval=300,
        input=rows,
        start_values=start_values | {"start.charge_ratio": float(scenario == "discharge")},
        output=["charge_ratio"],
        debug_logging=True,
        logger=lambda *arguments: messages.append(arguments[-1].decode()),
    )
    return {"charge_ratio": result["charge_ratio"][-1].item(), "messages": messages}


def use(fmu, what):
    if what == "method = 1":
        return run(fmu, "charge", method=1)
    if what not in ("only instantiated", "kernel lost"):
        return run(fmu, what)
    folder = fmpy.extract(fmu)
    try:
        if what == "only instantiated":
            return fmpy.instantiate_fmu(folder, fmpy.read_model_description(folder)).freeInstance()
        for kernel in list(Path(folder).rglob("kernel-*")):
            kernel.unlink()
        return run(folder, "charge")
    finally:
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    print(json.dumps([use(sys.argv[1], what) for what in sys.argv[3:]]))

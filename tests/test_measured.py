"""The comparison with measured stores, on made-up logs in the published files' formats."""

import numpy as np
import pytest
from measured import main, unfitted
from measured_logs import READERS, SPHERES_HEIGHTS, load_logs
from pytest import approx

from tes_fmu import simulate

NREL = "Time [min],T_ice_in [C],T_ice_out [C],V_ice [gal/min],T_evap_in [C]\n1,12,0,-0.1,\n2,12,0,60,\n21,12,2,60,\n"
NIST = "#1\ndouble tab(3,5)\n0 12 0 0.9 0.9\n10 12 0 0.9 0.9\n1200 12 1 0.9 0.8\n"
SLABS = "Time[s]\tTin [C]\tTout[C]\tFM[L/s]\n"
SLABS += "10\t30\t34\t9999\n20\t36\t36\t0.3\n21600\t36\t36.3\t0.3\n21700\t36\t35.6\t0.3\n"


@pytest.fixture
def folder(tmp_path):
    files = {"slabs/Input_Exemple_Inter_H_C_10C.txt": SLABS}
    files |= {f"a/b/{run}_1min_resample.csv": NREL for run in ("charge", "discharge_4", "discharge_6")}
    files |= {f"{run}.txt": NIST for run in ("charging", "discharging1", "discharging2")}
    inlet = {"time": [0, 3600], "m_flow_sec": [0.0326] * 2, "T_sec_in [degC]": [70] * 2}
    truth = simulate(inlet, "paraffin-bed", step=10)
    for zone, height in enumerate(SPHERES_HEIGHTS, 1):
        for medium, output in (("HTF", "T_bath"), ("PCM", "T_core")):
            rows = [
                f"{k / 6},{truth[f'zone[{zone}].{output}'][k] - 273.15 + 0.1 * zone}\n" for k in (0, 30 * zone, 300)
            ]
            files[f"Nallusamy2007_{medium}_{height}L.csv"] = "".join(["Time [min],Temperature [degC]\n", *rows])
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def test_logs_are_read_and_scored_and_a_missed_bound_fails(folder):
    logs = load_logs(folder)
    assert list(logs) == list(READERS)
    assert logs["nrel_charge"].columns["m_flow_sec"] == approx([0, 3.89, 3.89], abs=0.01)
    assert np.max(logs["slabs"].columns["m_flow_sec"]) == approx(0.298, abs=0.001)
    table = unfitted(logs, {name: log.simulated() for name, log in logs.items()})
    assert [row[3] for row in table.rows[1:4]] == ["0.40", "0.40", "0.35"]
    assert {failure.split(":")[0] for failure in table.failures} >= {"nrel_charge", "nist_charge"}
    assert not any(failure.startswith(("spheres", "slabs")) for failure in table.failures)


def test_a_missing_file_is_named(folder, capsys):
    (folder / "discharging2.txt").unlink()
    assert main([str(folder)]) == 2
    assert "There is no discharging2.txt" in capsys.readouterr().err

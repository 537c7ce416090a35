import csv
import math
from concurrent.futures import Future, ThreadPoolExecutor

import pytest
from pytest import approx

from tes_fmu import simulate, sweep
from tes_fmu.cli import main

GRID = {"capsule.radius": ["20 mm", 0.03], "bath.mass": [30, -1, 60]}


def assert_rows_are_the_single_runs(rows):
    assert [(row["capsule.radius"], row["bath.mass"]) for row in rows] == [
        (r, m) for r in (0.02, 0.03) for m in (30, -1, 60)
    ]
    for row in rows:
        if row["bath.mass"] < 0:
            assert "bath.mass = -1 kg is out of range" in row["error"]
            assert math.isnan(row["E_ref"])
            continue
        result = simulate("partial", settings={name: row[name] for name in GRID})
        expected = (result["charge_ratio"][-1], result["T_bath"].min(), result["Q_flow_sec"].min(), result["E_sec"][-1])
        assert (row["charge_ratio_end"], row["T_bath_min"], row["Q_flow_sec_min"], row["E_sec"]) == approx(
            expected, rel=1e-9
        )
        assert row["error"] == ""


def test_on_all_cores():
    assert_rows_are_the_single_runs(sweep("partial", GRID, step=900))


def test_with_a_built_fmu_on_threads(fmu):
    with ThreadPoolExecutor(3) as threads:
        assert_rows_are_the_single_runs(sweep("partial", GRID, step=900, fmu=fmu, executor=threads))


@pytest.mark.slow
def test_on_a_local_dask_cluster(built):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        for fmu in (None, built("native")):
            assert_rows_are_the_single_runs(sweep("partial", GRID, step=900, fmu=fmu, executor=client.get_executor()))


def test_a_lost_worker_costs_only_its_row():
    class LosesTheFirst(ThreadPoolExecutor):
        lost = None

        def submit(self, *arguments):
            if self.lost:
                return super().submit(*arguments)
            self.lost = Future()
            self.lost.set_exception(ConnectionError("worker gone"))
            return self.lost

    with LosesTheFirst() as executor:
        rows = sweep("charge", {"bath.mass": [30, 60]}, step=900, executor=executor)
    assert [row["error"] for row in rows] == ["ConnectionError: worker gone", ""]


def test_the_command_writes_rows_and_a_plot_and_keeps_text_as_text(tmp_path, capsys):
    grid = ["--vary", 'pcm.material=paper oil,=$1^$+"x', "--vary", "capsule.count=200:400:3"]
    assert main(["sweep", "charge", *grid, "--output", str(tmp_path / "s.csv"), "--plot", str(tmp_path / "s.svg")]) == 0
    assert "3 of 6 designs failed" in capsys.readouterr().err
    with (tmp_path / "s.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["capsule.count"]) for row in rows] == [200, 300, 400] * 2
    assert float(rows[2]["charge_ratio_end"]) == approx(0.9, abs=0.003)
    assert (rows[3]["pcm.material"], rows[3]["E_ref"]) == ("'=$1^$+\"x", "")
    assert "Cold charged, kWh" in (tmp_path / "s.svg").read_text()


@pytest.mark.parametrize("grid", [{"pcm.mass": [5000]}, {"sec_coil.fluid": ["INCOMP::MEG[0.25]"]}])
def test_a_load_is_carried_by_each_designs_own_fluid_and_doubted_once(grid):
    day = {"time [h]": [0, 1, 2], "load": [0, 3e4, 0], "T_sec_set": [279] * 3, "T_sec_in": [268, 285, 285]}
    settings = {"start.charge_ratio": 0.9}
    with pytest.warns(UserWarning, match="The schedule: row 1 .* does not charge") as caught:
        rows = sweep(day, grid | {"capsule.layers": [10, 12]}, "nrel-ice", settings=settings)
    assert len(caught) == 1
    assert [row["E_heat_in"] for row in rows] == approx([3e4 * 3600] * 2, rel=1e-9)

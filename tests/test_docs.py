import re
import shlex
import subprocess
import sys
import tomllib

import pytest
from support import ROOT

from tes_fmu import make_tank, simulate
from tes_fmu.cli import main
from tes_fmu.export.fmu.documentation import variable_tables
from tes_fmu.results.tables import markdown_table

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_variable_tables_are_current():
    page = (ROOT / "docs" / "reference" / "variables.md").read_text(encoding="utf-8")
    for rows in variable_tables(make_tank().design).values():
        assert markdown_table(rows) in page, f"Paste this:\n{markdown_table(rows)}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text(encoding="utf-8").lower()


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [line.partition("tes-fmu ")[2] for line in lines if re.search("tes-fmu (simulate|size|describe)", line)]


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_examples_of_loads_print_their_answers(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text(blocks("README.md", "csv")[0])
    (tmp_path / "heating.csv").write_text(blocks("docs/guides/size-a-store.md", "csv")[0])
    for command in commands("README.md") + commands("docs/guides/size-a-store.md"):
        assert main(shlex.split(command, comments=True)) == 0
        printed = capsys.readouterr().out
        if answer := re.search(r"# (.*): (\d+) kWh", command):
            assert round(float(re.search(rf"{answer[1]} +(\S+) kWh", printed)[1])) == int(answer[2])
    assert {"day.png", "power.png", "sized.toml"} <= {path.name for path in tmp_path.iterdir()}


def test_the_tank_files_work(tmp_path):
    tank, curves = blocks("docs/guides/describe-your-tank.md", "toml")
    (tmp_path / "my.toml").write_text(tank)
    assert (
        simulate({"time [h]": [0, 4], "m_flow_ref": [0.009, 0]}, tmp_path / "my.toml", step=900)["charge_ratio"].max()
        > 0.5
    )
    for line in curves.splitlines():
        assert 4 <= make_tank(settings={"pcm": tomllib.loads(line)}).design.parameters["pcm.melting_range"] < 4.2


def test_the_python_examples_run(tmp_path, built):
    (tmp_path / "dist").mkdir()
    (tmp_path / "dist" / "PcmTank.fmu").write_bytes(built("native").read_bytes())
    (tmp_path / "dist" / "PcmTankME.fmu").write_bytes(built("model_exchange").read_bytes())
    for example in blocks("docs/reference/python.md", "python") + blocks("docs/guides/import-an-fmu.md", "python"):
        (tmp_path / "example.py").write_text(example)
        done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert (done.returncode, bool(done.stdout)) == (0, True), done.stderr


def test_the_stores_of_the_manual_freeze_without_warnings(tmp_path, recwarn):
    for text in blocks("docs/reference/tank-keys.md", "toml"):
        (tmp_path / "store.toml").write_text(text)
        assert simulate("nrel-ice-day", tmp_path / "store.toml", step=3600)["charge_ratio"].max() > 0.8
    assert not recwarn

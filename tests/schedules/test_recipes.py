"""The recipes of docs/guides/run-a-schedule.md run as they are printed."""

import re
import shlex

import pandas as pd
import pytest
from support import ROOT

from tes_fmu.cli import main

PAGE = (ROOT / "docs" / "guides" / "run-a-schedule.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"^### (.*?)\n(.*?)(?=^##|\Z)", PAGE, re.DOTALL | re.MULTILINE))


@pytest.mark.filterwarnings("ignore:.*(ignoring what is no input|closing lines)")
@pytest.mark.parametrize("source", RECIPES)
def test_a_recipe(source, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", RECIPES[source], re.DOTALL))
    if "python" in blocks:
        exec(blocks["python"], {})
        assert "2026-01-13 22:15:00" in capsys.readouterr().out
        return
    frame = pd.DataFrame({"time [h]": [0, 1], "Brine": [250, 0]})
    frame.to_excel("plant.xlsx", sheet_name="January")
    frame.to_parquet("plant.parquet")
    for line in blocks["sh"].splitlines():
        _, *arguments = shlex.split(line)
        if "csv" in blocks:
            (tmp_path / arguments[1]).write_text(blocks["csv"], encoding="utf-8")
        assert main(arguments) == 0
        assert re.search(r"Simulated +[12] h", capsys.readouterr().out) or "--output" in arguments

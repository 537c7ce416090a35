"""Long files are read a column at a time, and must give what reading cell by cell gives."""

import random
from array import array

import pytest
import reading

from tes_fmu import TankError
from tes_fmu.config import files
from tes_fmu.config.units import conversion
from tes_fmu.model.variables import BY_NAME
from tes_fmu.running.scenarios import load_study
from tes_fmu.schedules.columns.number_cells import NumberCells
from tes_fmu.schedules.formats import delimited

STYLES = ["{!r}", "{:.3f}", "{:.0f}", "{:+.2f}", "{:.3e}", " {:.1f} ", "{:07.1f}"]
ODD_CELLS = ["-0", "1.234", "1,234", "1,5", "1.5", "1 234", "", "nan", "1e999", "1_0", "true", "[1]", '"7"', "1;2", "-"]


def outcome(path):
    try:
        schedule = load_study(path)[0]
    except TankError as error:
        return str(error)
    return list(schedule.rows), schedule.time.tobytes(), {name: v.tobytes() for name, v in schedule.inputs.items()}


@pytest.mark.filterwarnings("ignore")
def test_columns_at_once_give_what_single_cells_give(tmp_path, monkeypatch):
    rng, path, refused = random.Random(1), tmp_path / "s.csv", 0
    for _ in range(120):
        delimiter, mark = rng.choice([",.", ";.", ";,", "\t,"])
        styles = rng.choices(STYLES, k=2)
        table = [
            [str(60 * k), *(style.format(rng.uniform(-999, 999)).replace(".", mark) for style in styles)]
            for k in range(300)
        ]
        for _ in range(rng.randrange(3)):
            rng.choice(table)[rng.randrange(1, 3)] = rng.choice(ODD_CELLS)
        table.insert(rng.randrange(300), rng.choice([[], ["", "", ""], ["# note"]]))
        lines = [delimiter.join(row) for row in (["time", "p_ref", "h_ref_in"], *table, [])]
        path.write_bytes(rng.choice(["\n", "\r\n", "\r"]).join(lines).encode(rng.choice(["utf-8", "utf-16"])))
        with monkeypatch.context() as patch:
            patch.setattr(files, "BLOCK_BYTES", rng.choice([301, 2**18]))
            at_once = outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr(NumberCells, "extend", lambda *_: False)
            patch.setattr(delimited, "_plain_columns", lambda *_: None)
            assert outcome(path) == at_once
        refused += isinstance(at_once, str)
    assert 20 < refused < 100


@pytest.mark.filterwarnings("ignore")
def test_a_quoted_cell_may_span_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", 64)
    rows = "".join(f'{k},{k},"two\nlines"\n' for k in range(300))
    (tmp_path / "s.csv").write_text("time,p_ref,note\n" + rows)
    schedule = load_study(tmp_path / "s.csv")[0]
    assert (list(schedule.inputs["p_ref"]), list(schedule.rows)) == (list(range(300)), list(range(3, 603, 2)))


@pytest.mark.parametrize(("name", "unit"), [("T_sec_in", "degF"), ("m_flow_sec", "kg/h"), ("p_ref", "kPa")])
def test_a_long_column_is_converted_to_the_bit(name, unit):
    rng = random.Random(2)
    values = array("d", (rng.uniform(-1, 1) * 10 ** rng.randint(-14, 16) for _ in range(40_000)))
    values.extend(round(rng.uniform(-50, 50), 2) for _ in range(12_000))
    values.extend([0.0, -0.0, 1e308, 5e-324, *(10.0**k * (1 - j * 2e-15) for k in range(-9, 15) for j in range(9))])
    convert = conversion(unit, BY_NAME[name])
    assert convert.of_all(values).tobytes() == array("d", map(convert, values)).tobytes()


def test_the_reading_benchmarks_code_runs(tmp_path):
    """It is text for another process, which no other check reads."""
    (path := tmp_path / "s.csv").write_text("".join(reading.lines(1, as_logged=True)))
    assert reading.measure(reading._READ, path)[1] > 0
    reading.measure(reading._WRITE.format(1), tmp_path / "result.csv")
    assert len((tmp_path / "result.csv").read_text().splitlines()) == 1 + reading.DAY

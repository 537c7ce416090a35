"""Workbooks, Parquet files and data frames, whose cells have types."""

import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from tes_fmu import TankError
from tes_fmu.schedules.formats import frames, workbook_archive

SECONDS, FLOWS = [0, 1800, 7200], [0.01, 1.234, 0]
STAMPS = [datetime(2026, 3, 29) + timedelta(seconds=seconds) for seconds in SECONDS]
SPANS = pd.to_timedelta(SECONDS, unit="s")
ZONED = pd.DatetimeIndex(STAMPS, tz="UTC").tz_convert("Europe/Berlin")


def indexed(index):
    return pd.DataFrame({"m_flow_ref": FLOWS}, index=index)


def timed(times, title="time"):
    return pd.DataFrame({title: times, "m_flow_ref": FLOWS})


FRAMES = {
    "numbers": timed([0, 0.5, 2], "time [h]"),
    "nullable numbers": timed(SECONDS).convert_dtypes(),
    "texts": timed(list(map(str, STAMPS))),
    "datetimes": timed(STAMPS, "Timestamp"),
    "spans": timed(SPANS, "time [h]"),
    "datetime index": indexed(pd.DatetimeIndex(STAMPS)),
    "named index": indexed(pd.Index(SECONDS, name="time")),
    "index under another name": indexed(ZONED.rename("Zeit")),
    "span index": indexed(SPANS),
    "filtered rows": timed(SECONDS).set_axis([7, 3, 9]),
}
OTHERS = {
    "to_dict": timed(SECONDS).to_dict(),
    "to_dict with an index": indexed(ZONED).to_dict(),
    "to_dict with keys in two orders": {"time": dict(enumerate(SECONDS)), "m_flow_ref": {2: 0, 0: 0.01, 1: 1.234}},
    "records": timed(STAMPS).to_dict("records"),
    "series": indexed(SPANS)["m_flow_ref"],
    "mapping of series": dict(indexed(ZONED).items()),
    "periods": indexed(pd.PeriodIndex(STAMPS, freq="min")),
    "units as a second level": timed([0, 30, 120]).set_axis([("time", "min"), ("m_flow_ref", "kg/s")], axis=1),
    "structured array": timed(SECONDS).to_records(index=False),
    "timedelta64": {"time": np.array([0, 30, 120], "timedelta64[m]"), "m_flow_ref": FLOWS},
    "list of timedelta64": {"time": list(SPANS.to_numpy().astype("m8[ns]")), "m_flow_ref": iter(FLOWS)},
    "datetime64": {"time": np.array(STAMPS, "datetime64[ns]"), "m_flow_ref": [Decimal(str(x)) for x in FLOWS]},
    "arrow": pa.table({"time": SECONDS, "m_flow_ref": FLOWS}),
}


def assert_is_the_schedule(schedule, warnings):
    assert (list(schedule.time), list(schedule.inputs["m_flow_ref"]), warnings) == (SECONDS, FLOWS, [])


@pytest.mark.parametrize("name", FRAMES | OTHERS)
def test_columns_in_python(read, monkeypatch, name):
    monkeypatch.setattr(frames, "CHUNK_ROWS", 2)
    assert_is_the_schedule(*read((FRAMES | OTHERS)[name]))


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_saved_as_parquet(read, tmp_path, name):
    FRAMES[name].to_parquet(tmp_path / "s.parquet")
    assert_is_the_schedule(*read(tmp_path / "s.parquet"))


def test_a_frames_zone_is_kept(read, tmp_path):
    indexed(ZONED).to_parquet(tmp_path / "s.parquet")
    for source in (indexed(ZONED), tmp_path / "s.parquet"):
        schedule = read(source)[0]
        assert schedule.timestamps.texts([0, 7200]) == ["2026-03-29 01:00:00+01:00", "2026-03-29 04:00:00+02:00"]


def test_an_evenly_spaced_index_in_parquet(read, tmp_path):
    indexed(pd.RangeIndex(60, 240, 60, name="time")).to_parquet(tmp_path / "s.parquet")
    assert list(read(tmp_path / "s.parquet")[0].time) == [60, 120, 180]


@pytest.mark.parametrize("gap", [np.nan, None, pd.NA])
def test_a_missing_value_is_an_empty_cell(read, tmp_path, gap):
    frame = pd.DataFrame({"time": SECONDS, "Flow": [0.01, gap, 0]})
    frame.to_parquet(tmp_path / "s.parquet")
    frame.to_excel(tmp_path / "s.xlsx")
    for source, row in ((frame, 2), (tmp_path / "s.parquet", 2), (tmp_path / "s.xlsx", 3)):
        with pytest.raises(TankError, match=f"row {row}: .*m_flow_ref.*--fill hold"):
            read(source, columns={"m_flow_ref": "Flow"})
        assert list(read(source, columns={"m_flow_ref": "Flow"}, fill="hold")[0].inputs["m_flow_ref"]) == [
            0.01,
            0.01,
            0,
        ]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (indexed(range(3)), "no column named time"),
        (timed([STAMPS[0], pd.NaT, STAMPS[2]]), "row 2: the cell for time is empty"),
        ({"time": SECONDS, "m_flow_ref": {1, 2, 3}}, "m_flow_ref must be a sequence"),
        ({"time": 0, "m_flow_ref": 1}, "time must be a sequence"),
        ({"time": SECONDS, "m_flow_ref": [1, 1j, 0]}, "row 2: m_flow_ref = '1j'"),
        (
            {"time": SECONDS, "m_flow_ref": np.ma.array(FLOWS, mask=[0, 1, 0])},
            "row 2: the cell for m_flow_ref is empty",
        ),
        ({"time": [], "m_flow_ref": []}, "needs two rows"),
        (7, "must be a file's name, a mapping of columns or a data frame"),
    ],
)
def test_bad_columns_in_python(read, columns, message):
    with pytest.raises(TankError, match=message):
        read(columns)


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "s.xlsx")
        return tmp_path / "s.xlsx"

    return write


HEADER = ("time", "m_flow_ref")
SHEETS = {
    "numbers": [HEADER, *zip(SECONDS, FLOWS)],
    "datetimes": [HEADER, *zip(STAMPS, FLOWS)],
    "drifting datetimes": [HEADER, *zip([STAMPS[0], *(t - timedelta(milliseconds=2) for t in STAMPS[1:])], FLOWS)],
    "clock past midnight": [HEADER, *zip([time(23), time(23, 30), datetime(1900, 1, 1, 1)], FLOWS)],
    "spans": [HEADER, *zip((timedelta(hours=23, seconds=seconds) for seconds in SECONDS), FLOWS)],
    "date and time apart": [("Date", *HEADER), *((date(2026, 1, 5), t.time(), x) for t, x in zip(STAMPS, FLOWS))],
    "numbers as text": [HEADER, (0, "0,01"), ("1800", 1.234), (7200, "off")],
    "title, margin, units and comment": [
        ["Night charge"],
        [],
        *((None, *row) for row in (HEADER, ("min", "kg/s"), (0, 0.01), (), (30, 1.234))),
        ["# the end"],
        (None, 120, 0),
    ],
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet(read, workbook, name):
    assert_is_the_schedule(*read(workbook(Notes=[["Logged over time"]], Empty=[], Log=SHEETS[name])))


def test_a_choice_of_sheets(read, workbook):
    path = workbook(Monday=[HEADER, (0, 1), (60, 0)], Tuesday=SHEETS["numbers"], Bare=[(None, 0, 1), (None, 5, 0)])
    schedule, (warning,) = read(path)
    assert (schedule.duration, "sheet 'Monday'. For 'Tuesday', give --sheet" in warning) == (60, True)
    assert_is_the_schedule(*read(path, sheet="tuesday"))
    assert_is_the_schedule(*read(path, sheet=2))
    assert read(path, sheet="Bare", columns={"time [min]": 2, "m_flow_ref": 3})[0].duration == 300
    with pytest.raises(TankError, match=r"no sheet 'Friday'. Its sheets are: 'Monday', 'Tuesday', 'Bare'"):
        read(path, sheet="Friday")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("#REF!", "#REF!"), "row 4: time = '#REF!'"),
        ((90, "#DIV/0!"), "row 4: m_flow_ref = '#DIV/0!'"),
        (("=A3+60", "=B3"), "row 4: time = 'a formula that no spreadsheet has computed'"),
        ((90, True), "row 4: m_flow_ref = 'TRUE'"),
        ((90, "1.234"), "row 4: m_flow_ref = '1.234' is ambiguous"),
    ],
)
def test_a_cell_that_is_no_number_is_not_taken_for_an_empty_one(read, workbook, row, message):
    with pytest.raises(TankError, match=message):
        read(workbook(Notes=[["#REF!"]], Log=[HEADER, (0, 1), (60, 1), row]), fill="hold")


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unread(read, workbook, monkeypatch):
    path = workbook(Log=SHEETS["numbers"])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(2**21))
    monkeypatch.setattr(workbook_archive, "MAX_UNPACKED_BYTES", 2**20)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(TankError, match="unpacks to 2 MiB, more than the limit of 1 MiB"):
        read(path)


def test_a_workbook_that_understates_its_size_is_refused(read, workbook):
    path = workbook(Log=SHEETS["numbers"])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(2**21))
        archive.infolist()[-1].file_size = 100
    with pytest.raises(TankError, match="damaged"):
        read(path)


@pytest.mark.parametrize("name", ["s.xlsx", "s.parquet"])
def test_a_file_that_is_cut_short(read, tmp_path, name):
    path = tmp_path / name
    (timed(SECONDS).to_excel if name == "s.xlsx" else timed(SECONDS).to_parquet)(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(TankError, match=r"damaged|cannot be read"):
        read(path)

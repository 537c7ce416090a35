import pytest

from tes_fmu import TankError


def with_times(title, *times):
    return f'"{title}",m_flow_ref\n' + "".join(f'"{time}",0.01\n' for time in times)


@pytest.mark.parametrize(
    ("title", "first", "last", "hours", "last_given_back"),
    [
        ("time [hh:mm dd/mm/yyyy]", "22:00 01/02/2026", "02:00 02/02/2026", 4, "2026-02-02 02:00:00"),
        ("time (HH:MM:SS MM/DD/YY)", "02/01/26 22:00:00", "02/02/26 02:00:00", 4, "2026-02-02 02:00:00"),
        ("time [%d/%m/%Y %H:%M]", "01/02/2026 22:00", "02/02/2026 02:00", 4, "2026-02-02 02:00:00"),
        ("time [jj/mm/aaaa]", "01/02/2026 22:00", "02/02/2026 02:00", 4, "2026-02-02 02:00:00"),
        ("time [yy-mm-dd]", "26-01-13 22:00", "26-01-14 02:00", 4, "2026-01-14 02:00:00"),
        ("time [yyyy-mm-dd]", "31-Jan-26 22:00", "01-Feb-26 02:00", 4, "2026-02-01 02:00:00"),
        ("time", "13/01/26 22:00", "14/01/26 02:00", 4, "2026-01-14 02:00:00"),
        ("time", "31.12.99 22:00", "01.01.00 02:00", 4, "2000-01-01 02:00:00"),
        ("time", "31. Dez 2025 22:00 Uhr", "1 janv. 2026 02:00", 4, "2026-01-01 02:00:00"),
        ("time", "Jan 31st, 2026 10pm", "Feb 1 2026 2am", 4, "2026-02-01 02:00:00"),
        ("time", "2026年1月31日 22:00", "2026年2月1日 2:00", 4, "2026-02-01 02:00:00"),
        ("time", "202601312200", "202602010200", 4, "2026-02-01 02:00:00"),
        ("time", "20260131T220000Z", "20260201T020000Z", 4, "2026-02-01 02:00:00+00:00"),
        ("time [yymmddhh]", "26013122", "26020102", 4, "2026-02-01 02:00:00"),
        ("time [ddmmyyyy]", "31012026", "1022026", 24, "2026-02-01 00:00:00"),
        ("date", "20260131", "20260201", 24, "2026-02-01 00:00:00"),
        ("time [s]", "2026011322", "2026014922", 1, None),
        ("time", "1768341600", "1768345200", 1, None),
        ("time [hhmm]", "30", "0230", 2, None),
        ("time [hh.mm]", "0.30", "02.30", 2, None),
        ("time (min:sec)", "0:00.0", "90:00.0", 1.5, None),
        ("time [d:hh:mm]", "0:22:00", "1:02:00", 4, None),
        ("time", "0 days 22:00:00", "1 days 02:00:00", 4, None),
        ("time", "22:00:00", "1.02:00:00", 4, None),
        ("time", "0 days", "2 days", 48, None),
        ("Date/Time", " 12/31  23:00:00", " 01/01  01:00:00", 2, "2002-01-01 01:00:00"),
        ("Date/Time", " 02/28  24:00:00", " 02/29  01:00:00", 1, "2004-02-29 01:00:00"),
        ("time", "Mar 29 2026 1:00 UTC+1", "Mar 29 2026 04:00 GMT+0200 (CEST)", 2, "2026-03-29 04:00:00+02:00"),
        ("time", "Sun Mar 29 01:00:00 CET 2026", "Sun Mar 29 04:00:00 CEST 2026", 2, "2026-03-29 04:00:00+02:00"),
        ("time", "01-Nov-26 1:30 AM CDT", "01-Nov-26 1:30 AM CST", 1, "2026-11-01 01:30:00-06:00"),
        ("time", "2026-01-13 01:00 SGT", "2026-01-13 02:00 SGT", 1, "2026-01-13 02:00:00"),
        ("time", "2026-01-13T01:00-05:00 New_York", "2026-01-13T02:00-05:00 New_York", 1, "2026-01-13 02:00:00-05:00"),
        ("time [Europe/Berlin]", "2026-10-25 02:00", "2026-10-25 02:00", 1, "2026-10-25 02:00:00+01:00"),
        ("time [America/Denver]", "2026-03-07", "2026-03-09", 47, "2026-03-09 00:00:00-06:00"),
        ("Timestamp UTC", "2026-01-13 01:00:00.25", "2026-01-13 02:00:00,25", 1, "2026-01-13 02:00:00.250000+00:00"),
    ],
)
def test_a_spelling_of_time(read, title, first, last, hours, last_given_back):
    schedule, warnings = read(with_times(title, first, last))
    given_back = schedule.timestamps and schedule.timestamps.texts(schedule.time)[-1]
    assert (schedule.duration, given_back) == (3600 * hours, last_given_back)
    assert ["--stamps end" in text for text in warnings] == [True] * first.startswith(" ")  # EnergyPlus's


@pytest.mark.parametrize(
    ("title", "times", "message"),
    [
        ("time", ("26.01.31 22:00", "26.02.01 02:00"), "row 2: .* order of day, month and year is ambiguous"),
        ("time", ("26-Jan-13 22:00", "26-Jan-14 02:00"), "row 2: .* order of day, month and year is ambiguous"),
        ("time", ("01/01/26", "31/12/25"), "row 3: time runs backwards"),
        ("time", ("01/01 23:00", "01/02 01:00"), "day and month are ambiguous"),
        ("time", ("20260113", "20260114"), r"row 2: .* may be a date .*\[yyyymmdd\]"),
        ("time", ("30:00.0", "31:00.0"), r"row 2: .* not a valid time.*\[mm:ss\]"),
        ("time", ("1/13/2026", "1/14/2026", "1/32/2026"), "row 4: .* not a valid time"),
        ("time", ("2026-01-13 13:00 AM", "2026-01-13 14:00"), "row 2: .* not a valid time"),
        ("time", ("-1:00", "2:00"), "row 2: .* not a valid time"),
        ("time", ("2026-01-13 00:00-01:00", "2026-01-13 01:00-02:00"), "row 2: .* is a range of times"),
        ("time", ("2026-01-13 01:00 SGT", "2026-01-13 02:00 HKT"), "row 2: the time zone 'SGT' is not known"),
        ("time [Europe/Atlantis]", ("2026-01-13", "2026-01-14"), "the time zone 'Europe/Atlantis' is not known"),
        ("time [Europe/Berlin]", ("2026-03-29 01:30", "2026-03-29 02:30"), "row 3: the clocks of Europe/Berlin skip"),
        ("time [hh:mm]", ("0.25", "0.5"), "row 2: .* may be a date that was saved as a number"),
        ("time", ("20260113.2200", "20260114.0200"), "row 2: .* may be a date"),
        ("time [Europe/Berlin]", ("9999-12-31 23:00", "9999-12-31 99:00"), "outside the years 1 to 9999"),
        ("time [weeks]", (0, 1), "time cannot be given in 'weeks'"),
    ],
)
def test_a_time_that_could_be_misread_is_refused(read, title, times, message):
    with pytest.raises(TankError, match=message):
        read(with_times(title, *times))


@pytest.mark.parametrize(
    ("title", "times", "seconds", "warning"),
    [
        ("time [min]", ("0:00", "1:30"), 5400, "row 2: time = 0:00 is read as hours and minutes"),
        ("time", ("2601132200", "2601140200"), 8000, "row 2: time = 2601132200 may be a date"),
        ("time", ("13012026", "14012026"), 1e6, "row 2: time = 13012026 may be a date"),
        ("time", ("0000", "0130"), 130, "row 2: time = 0000 is read as seconds"),
    ],
)
def test_a_doubtful_time_keeps_its_reading_with_a_warning(read, title, times, seconds, warning):
    schedule, (given,) = read(with_times(title, *times))
    assert (schedule.duration, warning in given) == (seconds, True)


def test_dates_whose_order_does_not_change_the_run_are_marked_as_a_guess(read):
    assert "take it as 2026-02-01" in read(with_times("time", "01/02/2026", "01/02/2026 2:00"))[0].timestamps.doubt
    assert not read(with_times("time", "01/13/2026", "01/13/2026 2:00"))[0].timestamps.doubt


@pytest.mark.parametrize(
    "content",
    [
        "Time,Date,m_flow_ref\n22:00,2026-01-31 00:00:00,1\n02:00,2026-02-01 00:00:00,0\n",
        "Date,Time [h],m_flow_ref\n2026-01-31,22,1\n2026-02-01,2,0\n",
        "Date Time\tm_flow_ref\n2026-01-31 22:00\t1\n2026-02-01 02:00\t0\n",
        "Date,Time [hhmm],m_flow_ref\n20260131,2200,1\n20260201,200,0\n",
        "Date,Timestamp,m_flow_ref\n2026-01-31,2026-01-31 22:00,1\n2026-02-01,2026-02-01 02:00,0\n",
        "Timestamp,time [h],m_flow_ref\n2026-01-31 22:00,5,1\n2026-02-01 02:00,9,0\n",
        ",m_flow_ref\n2026-01-31 22:00:00,1\n2026-02-01 02:00:00,0\n",
    ],
)
def test_a_time_in_two_columns_or_in_one_without_a_title(read, content):
    schedule = read(content)[0]
    assert schedule.timestamps.texts(schedule.time) == ["2026-01-31 22:00:00", "2026-02-01 02:00:00"]


@pytest.mark.parametrize("hours", [(22, 2), (0, 4)])
def test_a_chosen_hour_beside_a_date_is_of_the_day_or_of_the_run(read, hours):
    content = "Date,Hour,m_flow_ref\n2026-01-31,{},1\n2026-02-01,{},0\n".format(*hours)
    schedule, warnings = read(content, columns="time=Hour")
    assert (schedule.duration, ["date=1" in text for text in warnings]) == (4 * 3600, [True] * (hours[0] == 0))


def test_a_time_and_a_timestamp_must_agree(read):
    with pytest.raises(TankError, match=r"row 3: .* disagree: 4 s and 14400 s"):
        read("Timestamp,time,m_flow_ref\n2026-01-31 22:00,5,1\n2026-02-01 02:00,9,0\n")


def test_a_count_of_rows_is_not_taken_for_the_time(read):
    with pytest.raises(TankError, match="no column named time"):
        read(",m_flow_ref\n0,1\n1,0\n")

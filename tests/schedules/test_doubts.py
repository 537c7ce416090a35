from datetime import datetime, timedelta

import pytest

from tes_fmu import TankError


def flows(values, repeats=1):
    return {"time": range(len(values) * repeats), "m_flow_sec": values * repeats}


@pytest.mark.parametrize("repeats", [1, 15_000])
@pytest.mark.parametrize(
    ("given", "used", "warnings"),
    [
        ([0.07, -0.0003, 0.0002, -0.0001], [0.07, 0, 0.0002, 0], ["row 2: m_flow_sec = -0.0003"]),
        ([40, -0.3, 35, 0], [40, 0, 35, 0], ["row 2: m_flow_sec = -0.3"]),
        ([0.07, -0.05, -0.004, 0], None, []),
        ([-0.0003, -0.0002, 0, 0], None, []),
        ([0.07, -0.05, -0.0003, 0], [0.07, -0.05, 0, 0], ["row 3: m_flow_sec = -0.0003"]),
        ([0.07, -1e-7, 0, 0], None, []),
        ([0.07, 9999, -0.05, 0], None, ["row 2: m_flow_sec = 9999"]),
        ([0.07, -999, 0.07, 0], None, ["row 2: m_flow_sec = -999"]),
        ([990, 999, 500, 0], None, []),
        ([0.001, 0.07, 0.01, 0], None, []),
    ],
)
def test_noise_reversals_and_error_codes_in_short_and_long_logs(read, given, used, warnings, repeats):
    schedule, given_warnings = read(flows(given, repeats))
    assert list(schedule.inputs["m_flow_sec"]) == (used or given) * repeats
    assert len(given_warnings) == len(warnings)
    assert all(part in text for part, text in zip(warnings, given_warnings))


@pytest.mark.parametrize("count", [3, 60_000])
def test_a_spike_is_named_and_does_not_turn_a_reversal_into_noise(read, count):
    schedule, (warning,) = read(flows([46295.577, *[0.29] * count, -0.25, 0]))
    assert (schedule.inputs["m_flow_sec"][-2], "row 1: m_flow_sec = 46295.577" in warning) == (-0.25, True)


def test_a_short_pulse_among_noise_is_no_spike(read):
    schedule, (warning,) = read(flows([2.0, *[0.0003, -0.0002] * 100]))
    assert (min(schedule.inputs["m_flow_sec"]), "(and 99 more) is negative" in warning) == (0, True)


def test_the_refrigerant_never_flows_backwards(read):
    with pytest.raises(TankError, match=r"row 2: m_flow_ref = -0.005 kg/s is out of range"):
        read({"time": [0, 1, 2], "m_flow_ref": [0.009, -0.005, 0]})


def test_a_refrigerant_meter_that_rests_throughout(read):
    schedule, (warning,) = read(flows([1, 1, 0]) | {"m_flow_ref": [-3e-5, 2e-5, -1e-5]})
    assert (list(schedule.inputs["m_flow_ref"]), "row 1: m_flow_ref" in warning) == ([0, 2e-5, 0], True)


def test_an_error_code_among_temperatures(read):
    _, (warning,) = read(flows([1, 1, 0]) | {"T_ambient [degC]": [21, 99.9, 19]})
    assert "row 2: T_ambient = 99.9 degC" in warning


@pytest.mark.parametrize(
    ("hours", "warning"),
    [
        ([*range(30), *range(36, 60)], "row 31 comes 7 h after row 30, where rows are 1 h apart"),
        ([0, 1, 2, 3, 4, 24], None),
        ([0, 0.001, 8, 8.001, 18, 18.001], None),
        ([0, 8, 8, 18, 18, 24], None),
        ([*range(30), *range(31, 60)], None),
    ],
)
def test_only_a_regular_log_has_holes(read, hours, warning):
    warnings = read({"time [h]": hours, "m_flow_ref": [1] * (len(hours) - 1) + [0]})[1]
    assert [warning in text for text in warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("day", "hours", "warning"),
    [
        (datetime(2026, 10, 25), [0, 1, 2, 2, 3], "row 4 repeats the time of row 3"),
        (datetime(2026, 3, 29), [0, 1, 3, 4, 5], "row 3 comes 2 h after row 2"),
        (datetime(2026, 10, 20), [0, 1, 2, 2, 3], None),
        (datetime(2026, 3, 24), [0, 1, 3, 4, 5], None),
    ],
)
def test_a_change_of_clocks_is_noticed_even_under_a_steady_flow(read, day, hours, warning):
    warnings = read({"time": [day + timedelta(hours=hour) for hour in hours], "m_flow_ref": [1, 1, 1, 1, 0]})[1]
    assert [warning in text and "Europe/Berlin" in text for text in warnings] == [True] * bool(warning)

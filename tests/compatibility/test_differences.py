"""The comparison with the releases can fail, in each way that it should."""

import pytest
from differences import Intended, differences, unexplained


def ran(value=None, *warnings):
    return {"value": value, "warnings": list(warnings)}


def refused(message, kind="TankError"):
    return {"refusal": kind, "message": message, "warnings": []}


@pytest.mark.parametrize(
    ("then", "now", "kind"),
    [
        (ran({"E": [0.0, 1e6]}), ran({"E": [1e-5, 1e6], "new": [1.0, 2.0]}), None),
        (ran({"E": [0.0, 1e6]}), ran({"E": [0.0, 1e6 + 0.1]}), "drift"),
        (ran({"E": [0.0, 1e6]}), ran({"E": [2e3, 1e6]}), "result"),
        (ran([1.0]), ran([float("nan")]), "result"),
        (ran([1.0]), ran([1.0, 1.0]), "result"),
        (ran({"a": [1], "b": [2]}), ran({"a": [1], "new": [3], "b": [2]}), "result"),
        (ran({"a": 1, "b": 2}), ran({"a": 1}), "result"),
        (ran({"--step"}), ran({"--step", "--units"}), None),
        (ran({"--step"}), ran({"--units"}), "result"),
        (ran("Charge 0.4053 in 3 steps"), ran("Tank paper\nCharge   0.4054 in 3 steps"), None),
        (ran("Charge 0.4053"), ran("Charge 0.4122"), "result"),
        (ran("in 3 steps"), ran("in 4 steps"), "result"),
        (ran("1.5 kWh"), ran("1.5 MWh"), "result"),
        (ran(), ran(None, "a doubt"), "warns"),
        (ran(None, "ignoring 'Quality'"), ran(), "silent"),
        (ran(None, "ignoring 'Quality'"), ran(None, "ignoring 'Load'"), "silent"),
        (ran(None, "ignoring 'Quality'"), ran(None, "'Quality' is passed over"), None),
        (ran(), refused("row 2: no"), "refused"),
        (refused("row 2: no"), ran(), "accepted"),
        (refused("row 2: no"), refused("row 2: in other words"), None),
        (refused("row 2: no"), refused("row 3: no"), "refusal"),
        (refused("no"), refused("no", "KeyError"), "refusal"),
    ],
)
def test_what_counts_as_a_difference(then, now, kind):
    assert list(differences(then, now)) == [kind] * bool(kind)


def test_an_entry_covers_only_what_it_names_and_must_be_needed():
    entry, found = Intended("old", "result", ("time [h]*",), "why"), ("old", "time [h], flow", "result", "1 -> 2")
    assert unexplained([found], [entry]) == []
    for other in (("new", *found[1:]), ("old", "time h", *found[2:]), (*found[:2], "refused", "")):
        assert len(unexplained([found, other], [entry])) == 1
    assert unexplained([found], [entry._replace(cases=("time*", "gone"))]) == ["'gone' matches nothing in: why"]
    assert unexplained([found], [entry._replace(kinds="result warns")]) == ["'warns' matches nothing in: why"]

"""Schedules: the files and the inline tables of the other tests, imported from there."""

import runpy
from functools import cache

from case import FIRST, SECOND, Case
from support import TESTS

FAULTS = TESTS / "data" / "faults"
# With a step for each row. What was read is the point here, so few of the outputs are kept.
RUN = """
result = simulate({}, step=1e7, **given[1])
kept = "time m_flow_ref m_flow_sec p_ref h_ref_in T_sec_in T_ambient charge_ratio T_bath"
kept += " T_sec_set superheat_set load Q_flow_unmet timestamp"
{{name: result[name] for name in kept.split() if name in result}}
"""


@cache
def module(name):
    return runpy.run_path(str(TESTS / f"{name}.py"))


def tables_of(tests, test):
    """The arguments that a test is parametrized with, as one mapping for each call."""
    for mark in module(tests)[test].pytestmark:
        if mark.name == "parametrize":
            names, rows = mark.args
            yield from ({names: row} if isinstance(names, str) else dict(zip(names, row)) for row in rows)


def schedule_case(schedule, options=None):
    options = {key: value for key, value in (options or {}).items() if value is not None}
    since = SECOND if options.keys() - {"tank"} else FIRST
    if isinstance(schedule, str | bytes):
        return Case(RUN.format("'s.csv'"), {"s.csv": schedule}, (None, options), since)
    return Case(RUN.format("given[0]"), {}, (schedule, options), since)


def named_schedules():
    for path in sorted(FAULTS.iterdir()):
        if path.suffix != ".toml":
            yield f"file/{path.name}", path.read_bytes()
    typed, later = module("schedules/formats/test_typed_tables"), module("schedules/test_later_columns")
    for group, schedules in {
        "saved": module("schedules/test_schedule_file")["SAME"],
        "frame": typed["FRAMES"] | typed["OTHERS"],
        "index": later["INDEXED"],
        "other meaning": {k: later["beside"](table, *more) for k, (table, more, _) in later["OTHER_MEANINGS"].items()},
        "heading": {heading: f"{heading}\n{later['CHARGE']}" for heading in later["HEADINGS"]},
    }.items():
        yield from ((f"{group}/{name}", schedule) for name, schedule in schedules.items())


def unnamed_schedules():
    """Each with its group and its options."""
    for group, tests, test in (
        ("wrong", "schedules/test_schedule_file", "test_what_is_ambiguous_or_wrong_is_refused_with_row_and_cause"),
        ("wrong", "schedules/columns/test_exports", "test_what_cannot_be_read_says_what_to_do"),
        ("units", "schedules/columns/test_exports", "test_names_and_units_from_anywhere"),
        ("times", "schedules/times/test_times", "test_a_time_in_two_columns_or_in_one_without_a_title"),
    ):
        for row in tables_of(tests, test):
            if "measured" not in (options := row.get("options", {"columns": row.get("columns")})):
                yield group, row["content"], options
    times = "schedules/times/test_times"
    for test in (
        "test_a_spelling_of_time",
        "test_a_time_that_could_be_misread_is_refused",
        "test_a_doubtful_time_keeps_its_reading_with_a_warning",
    ):
        for row in tables_of(times, test):
            yield (
                "times",
                module(times)["with_times"](row["title"], *row.get("times") or (row["first"], row["last"])),
                {},
            )
    later = "schedules/test_later_columns"
    for row in tables_of(later, "test_a_reading_that_may_be_meant_is_kept_with_a_warning"):
        yield "may be meant", module(later)["beside"](row["table"], *row["more"]), {}
    for row in tables_of(later, "test_a_lone_unit_above_the_header_is_kept_with_a_warning"):
        yield "may be meant", f"{row['above']}\n{module(later)['CHARGE']}", {}
    for table, title, value in (("CHARGE", "T_evap [degC]", "-35"), ("BRINE", "T_sec_set [degC]", "-25")):
        yield "gap", module(later)["beside"](module(later)[table], title, value, " "), {}
    for row in tables_of("running/test_loads", "test_too_few_or_conflicting_columns_say_what_to_add_or_drop"):
        yield "wrong load", row["text"], {}


def schedule_cases():
    cases = {f"schedule/{name}": schedule_case(schedule) for name, schedule in named_schedules()}
    for group, content, options in unnamed_schedules():
        text = repr(content).removeprefix("b")[1:-1].replace("\\n", " ").replace('"', "")
        case = schedule_case(content, options)
        cases[f"schedule/{group}/{text} {case.given[1] or ''}".strip()] = case
    for name in ("datetime64", "list of timedelta64"):  # the first release took their nanoseconds for seconds
        cases[f"schedule/frame/{name}"] = cases[f"schedule/frame/{name}"]._replace(since=SECOND)
    loads = module("running/test_loads")
    for tank, day in loads["DAYS"].items():
        cases[f"schedule/load/{tank}"] = schedule_case(loads["HEADER"] + day, {"tank": tank})._replace(since=SECOND)
    return cases

"""Random schedules in random dialects give the clean result, or a message that names the cause."""

import csv
import random
import re
import warnings
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from tes_fmu import TankError
from tes_fmu.running.scenarios import load_study

# Each spelling of a date with its format as people write it, and whether a reader may have to ask.
DATES = [
    ("%Y-%m-%d", "yyyy-mm-dd", False),
    ("%Y/%m/%d", "YYYY/MM/DD", False),
    ("%d.%m.%Y", "TT.MM.JJJJ", False),
    ("%d %B %Y", "dd mmm yyyy", False),
    ("%a %b %d %Y", "mmm dd yyyy", False),
    ("%b %d, %Y", "mmm dd yyyy", False),
    ("%d.%m.%y", "dd.mm.yy", True),
    ("%d-%b-%y", "dd-mmm-yy", True),
    ("%d/%m/%Y", "dd/mm/yyyy", True),
    ("%m/%d/%Y", "mm/dd/yyyy", True),
    ("%d-%m-%y", "dd-mm-yy", True),
    ("%m/%d/%y", "MM/DD/YY", True),
    ("%y/%m/%d", "yy/mm/dd", True),
    ("%y.%m.%d", "yy.mm.dd", True),
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.000", "%I:%M %p", "%I:%M:%S %p"]
ZONE_SPELLINGS = ["%z", " %z", " GMT%z", " UTC%z", " %Z", " GMT%z (%Z)"]
ZONES = ["Europe/Berlin", "America/New_York", "Australia/Sydney", "Asia/Tokyo", "UTC"]
STARTS = [(2026, 1, 1), (2026, 3, 8), (2026, 3, 29), (2026, 10, 25), (2026, 11, 1), (2028, 2, 29), (2011, 11, 11)]
UNITS = {
    "m_flow_ref": {"kg/s": (1, 0), "kg/h": (3600, 0), "g/s": (1000, 0), "lb/min": (60 / 0.45359237, 0)},
    "p_ref": {"Pa": (1, 0), "bar": (1e-5, 0), "kPa": (1e-3, 0), "barg": (1e-5, -1.01325)},
    "T_sec_in": {"K": (1, 0), "°C": (1, -273.15), "degC": (1, -273.15), "degF": (1.8, -459.67)},
}
RANGES = {"m_flow_ref": (0.005, 0.02), "p_ref": (1.1e5, 4e5), "T_sec_in": (240, 290)}
BTU = 1055.05585262  # J
POWERS = {
    "W": 1,
    "kW": 1e3,
    "MW": 1e6,
    "tons": 12000 * BTU / 3600,
    "MBH": BTU / 3.6,
    "kJ/h": 1 / 3.6,
    "Btu/hr": BTU / 3600,
}
ENERGIES = {"J": 1, "kWh": 3.6e6, "MJ": 1e6, "kBtu": 1e3 * BTU, "ton-hr": 12000 * BTU, "MMBtu": 1e6 * BTU}
LOAD_TITLES = ["Cooling [{}]", "Chill_{}", "Chill_{}_Avg", "{} of plant 2", "out.cooling.{}", "Coil ({}) total"]
TITLES = ["{} [{}]", "{}({})", "{}, {}", "{} in {}", "{} / {}"]


def time_columns(rng, seconds):
    """Titles, hints and cells, the timestamps that they mean, and whether the order of the date is left open."""
    kind = rng.random()
    if kind < 0.15:
        unit, factor = rng.choice([("s", 1), ("min", 60), ("h", 3600), ("ms", 1e-3), ("d", 86400)])
        return [("time", unit, [t / factor for t in seconds])], None, False
    if kind < 0.25:
        unit, spell = rng.choice(
            [
                ("hh:mm", lambda t: f"{t // 3600}:{t // 60 % 60:02}"),
                ("mm:ss", lambda t: f"{t // 60:02}:00"),
                ("", lambda t: str(timedelta(seconds=t))),
            ]
        )
        return [("Time", unit, list(map(spell, seconds)))], None, False
    start = datetime(*rng.choice(STARTS), tzinfo=UTC) + timedelta(hours=rng.randrange(-30, 8))
    start += timedelta(days=rng.choice([0, rng.randrange(365)]))
    zone = rng.choice([None, None, rng.choice(ZONES)])
    moments = [(start + timedelta(seconds=t)).astimezone(ZoneInfo(zone or "UTC")) for t in seconds]
    meant = [str(moment if zone else moment.replace(tzinfo=None)) for moment in moments]
    if kind < 0.3 and not zone:
        layout = rng.choice(["%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%S"])
        return [("time", "", [moment.strftime(layout) for moment in moments])], meant, False
    (date, hint, is_open), clock = rng.choice(DATES), rng.choice(CLOCKS)
    hint = rng.choice(["", hint, f"{hint} hh:mm", f"hh:mm:ss {hint}"])
    is_open = is_open and not hint
    # A named zone cannot tell which of two equal clock times a lone row means.
    if zone and rng.random() < 0.3 and not any(moment.fold for moment in moments):
        hint = f"{hint} {zone}".strip()
    elif zone:
        clock += rng.choice(ZONE_SPELLINGS)
    layouts = rng.choice(
        [[f"{date} {clock}"], [f"{date} {clock}"], [f"{clock.partition(' (')[0]} {date}"], [date, clock]]
    )
    titles = ["Date", "Time"] if len(layouts) == 2 else [rng.choice(["time", "Timestamp", "Date/Time"])]
    cells = ([moment.strftime(layout) for moment in moments] for layout in layouts)
    return list(zip(titles, [hint, ""], cells)), meant, is_open


def header_rows(rng, columns):
    """The header's rows, and the `columns` argument that they need."""
    style, chosen, titles = rng.choice(["titles", "titles", "row", "comment", "logger", "argument"]), {}, []
    for number, (name, unit, _) in enumerate(columns, 1):
        title = name
        if name in UNITS and rng.random() < 0.2:
            title = f"tank.{name}"
        if name != "Status" and (style == "argument" or rng.random() < 0.3):
            title = f"Channel {'ABCDEFG'[number]}x"
            key = "time" if name in ("Timestamp", "Date/Time") else name
            chosen[f"{key} [{unit}]" if style == "argument" else key] = rng.choice([title, number])
        titles.append(
            rng.choice(TITLES[:3] if name not in UNITS else TITLES).format(title, unit)
            if style == "titles" and unit
            else title
        )
    units = [unit for _, unit, _ in columns]
    below = {
        "row": [units],
        "comment": [[f"#{units[0]}", *units[1:]]],
        "logger": [units, ["Avg" * (name in UNITS) for name, _, _ in columns]],
    }
    above = rng.choice([[], [["Plot title: store"]], [["Site", "North"], []]])
    return [*above, titles, *below.get(style, [])], chosen


def write(rng, path, rows):
    if rng.random() < 0.1:
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        return
    delimiter, mark = rng.choice([",.", ",.", ";,", ";.", "\t.", "\t,", "|."])
    with path.open("w", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n"]))
        for row in rows:
            writer.writerow(f"{cell:.12g}".replace(".", mark) if isinstance(cell, float) else cell for cell in row)


def check_load_dialect(seed, path):
    """Whether it was read. Each row is a mean, or an energy, and all of them count."""
    rng = random.Random(seed)
    interval, count = 60 * rng.choice([1, 15, 60, 1440]), rng.randrange(2, 30)
    options = rng.choice([{"stamps": "start"}, {"stamps": "end"}, {"interval": f"{interval // 60} min"}])
    columns, meant, is_open = time_columns(rng, [interval * k for k in range(count)])
    if "interval" in options and rng.random() < 0.5:
        columns = []
    loads, sign = [rng.uniform(1e3, 9e4) for _ in range(count)], rng.choice([1, 1, -1])
    unit = rng.choice([*POWERS, *ENERGIES])
    cells = [sign * load / (POWERS.get(unit) or ENERGIES[unit] / interval) for load in loads]
    titles = [f"{name} [{hint}]" if hint else name for name, hint, _ in columns] + [
        rng.choice(LOAD_TITLES).format(unit)
    ]
    other = rng.choice(["", "", "", "", "kW", "tons", "MBH", "kWh"])
    other = "" if titles[-1] == "W of plant 2" else other  # a letter within a title is a label
    titles[-1] = f"{other} Bldg {titles[-1]}" if other else titles[-1]
    rows = [*zip(*(cells for _, _, cells in columns), cells)]
    total = [rng.choice(["Total", "Peak", "July total"]), *[""] * (len(columns) - 1), sum(cells)][: len(titles)]
    if columns and rng.random() < 0.3:
        rows.insert(rng.randrange("stamps" in options, count), total)
    closing = rng.choice([[], [["Total", *total[1:]]], [[], ["Total", *total[1:]]]])
    write(rng, path, [titles, *rows, *closing])
    chosen = {"load": "-" * (sign < 0) + rng.choice([titles[-1], str(len(titles))])}
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            schedule = load_study(path, columns=chosen, inputs={"T_sec_set": "43 degF"}, **options)[0]
    except TankError as error:
        assert is_open and "stamps" in options, (seed, error)
        assert re.search(r"row \d+: .*(ambiguous|not a valid time).*time \[yy/mm/dd", str(error)), (seed, error)
        return False
    said = " ".join(str(warning.message) for warning in caught)
    if unit == "J" and not re.search(r"[\[(]", titles[-1]):
        assert other or "may be a label" in said, seed
        return False
    assert ("it also names" in said) == (other not in ("", unit)), seed
    assert not re.search("--interval takes|each is read as lasting", said), seed
    if other not in ("", unit):
        return True
    start = schedule.time[0]
    assert [time - start for time in schedule.time] == pytest.approx([interval * k for k in range(count + 1)]), seed
    assert list(schedule.derived["load"][:-1]) == pytest.approx(loads, rel=1e-8), seed
    if schedule.timestamps and not schedule.timestamps.doubt:
        stamped = schedule.time[1:] if options.get("stamps") == "end" else schedule.time[:-1]
        assert schedule.timestamps.texts(stamped) == meant, seed
    return True


def check_dialect(seed, path):
    """Whether it was read."""
    rng = random.Random(seed)
    seconds = [0]
    for _ in range(rng.randrange(1, 6)):
        seconds.append(seconds[-1] + 60 * rng.choice([1, 15, 60, 240, 1440, 20_000]))
    columns, meant, is_open = time_columns(rng, seconds)
    inputs = {name: [rng.uniform(*RANGES[name]) for _ in seconds] for name in list(UNITS)[: rng.randint(1, 3)]}
    for name, values in inputs.items():
        unit, (factor, offset) = rng.choice(list(UNITS[name].items()))
        columns.insert(rng.choice([len(columns), 0]), (name, unit, [value * factor + offset for value in values]))
    columns += [("Status", "", ["OK"] * len(seconds))] * rng.randrange(2)
    header, chosen = header_rows(rng, columns)
    write(rng, path, [*header, *zip(*(cells for _, _, cells in columns))])
    try:
        schedule = load_study(path, columns=chosen)[0]
    except TankError as error:
        assert is_open, (seed, error)
        assert re.search(r"row \d+: .*(ambiguous|not a valid time).*time \[yy/mm/dd", str(error)), (seed, error)
        return False
    assert list(schedule.time) == pytest.approx(seconds, abs=1e-3), seed
    assert {name: pytest.approx(list(values), rel=1e-9) for name, values in schedule.inputs.items()} == inputs, seed
    if schedule.timestamps is None or not schedule.timestamps.doubt:
        assert (schedule.timestamps and schedule.timestamps.texts(schedule.time)) == meant, seed
    return True


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("count", [400, pytest.param(20_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("check", [check_dialect, check_load_dialect])
def test_a_random_dialect_is_read_right_or_refused_with_its_cause(tmp_path, check, count):
    assert sum(check(seed, tmp_path / "s") for seed in range(count)) > 0.9 * count

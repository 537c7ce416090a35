"""How a case's record under the working tree differs from a release's. What is only added is no difference."""

import re
from collections.abc import Iterator
from math import isclose
from typing import NamedTuple

ROUNDING, DRIFT = 1e-9, 1e-3  # of the largest value in a column
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.(\d+))?(?:e([-+]?\d+))?")
_NAMED = re.compile(r"\brow \d+|(?<!\w)'[^']+'")


def differences(then, now):
    """By kind, the first difference of that kind. Messages may be reworded, but must name the same rows and titles.

    result, drift       a value differs by more than DRIFT, or only by more than ROUNDING
    warns, silent       there is a warning more, or one is gone
    refused, accepted   it ran and is refused, or the reverse
    refusal             both refuse it, with another exception, status or row
    """
    if "refusal" in then:
        if "refusal" not in now:
            return {"accepted": f"it was refused: {then['message']}"}
        if then["refusal"] != now["refusal"] or not _rows(then["message"]) <= _rows(now["message"]):
            return {"refusal": "{refusal}: {message}".format(**then) + " -> {refusal}: {message}".format(**now)}
        return {}
    if "refusal" in now:
        return {"refused": "{refusal}: {message}".format(**now)}
    found = {}
    for kind, tolerance in (("result", DRIFT), ("drift", ROUNDING)):
        if not found and (change := next(_changes(then["value"], now["value"], "value", tolerance), "")):
            found[kind] = change
    old, new = then["warnings"], now["warnings"]
    if len(new) > len(old):
        found["warns"] = f"{old} -> {new}"
    elif len(new) < len(old) or not all(_names(text) & _names(" ".join(new)) for text in old if _names(text)):
        found["silent"] = f"{old} -> {new}"
    return found


def _rows(message):
    return set(re.findall(r"\brow \d+", message)[:1])


def _names(message):
    return set(_NAMED.findall(message))


def _changes(then, now, where, tolerance, scale=0.0) -> Iterator[str]:
    if isinstance(then, dict) and isinstance(now, dict):
        if lost := [key for key in then if key not in now]:
            yield f"{where} lacks {lost[:5]}"
        elif all(isinstance(column, list) for column in then.values()) and list(now)[: len(then)] != list(then):
            yield f"{where} has its columns in other places"
        for key in (key for key in then if key in now):
            if key != "subintervals" or tolerance == ROUNDING:  # the solver's effort
                yield from _changes(then[key], now[key], f"{where}[{key!r}]", tolerance)
    elif isinstance(then, list) and isinstance(now, list):
        if len(then) != len(now):
            yield f"{where} had {len(then)} items and has {len(now)}"
        scale = max((abs(item) for item in then if isinstance(item, float) and item == item), default=0.0)
        for index, pair in enumerate(zip(then, now)):
            yield from _changes(*pair, f"{where}[{index}]", tolerance, scale)
    elif isinstance(then, set) and isinstance(now, set):
        if then - now:
            yield f"{where} lacks {sorted(then - now)}"
    elif isinstance(then, str) and isinstance(now, str):
        lines = iter(now.splitlines())
        for line in then.splitlines():
            if not any(_is_same_line(line, other, tolerance) for other in lines):
                yield f"{where} lacks the line {line!r}: {now!r:.1000}"
    elif isinstance(then, int | float) and isinstance(now, int | float):
        if not (
            isclose(then, now, rel_tol=tolerance, abs_tol=tolerance * max(scale, 1e-3)) or (then != then and now != now)
        ):
            yield f"{where}: {then!r} -> {now!r}"
    elif then != now:
        yield f"{where}: {then!r:.200} -> {now!r:.200}"


def _is_same_line(then, now, tolerance):
    """But for its padding, what is added at its end, and rounding in the last printed digit."""
    old_words, new_words = (" ".join(re.sub("--+", "", _NUMBER.sub("#", line)).split()) for line in (then, now))
    if not re.fullmatch(re.escape(old_words) + r"([ ;,].*)?", new_words):
        return False
    for old, new in zip(_NUMBER.finditer(then), _NUMBER.finditer(now)):
        decimals = max(len(number[1] or "") - int(number[2] or 0) for number in (old, new))
        digit = 1.01 * 10.0**-decimals if old[1] or new[1] else 0.0
        if not isclose(float(old[0]), float(new[0]), rel_tol=tolerance, abs_tol=digit):
            return False
    return True


class Intended(NamedTuple):
    releases: str  # from which it differs; this and the kinds are separated by spaces
    kinds: str  # see `differences`
    cases: tuple[str, ...]  # their names, in which * is any text
    reason: str


def unexplained(found, intended):
    """Each difference, as (release, case, kind, text), that no entry covers, and each part of an entry that is idle."""
    faults, used = [], set()
    for release, name, kind, text in found:
        matches = [
            (index, part)
            for index, entry in enumerate(intended)
            for pattern in entry.cases
            if release in entry.releases.split() and kind in entry.kinds.split()
            if re.fullmatch(".*".join(map(re.escape, pattern.split("*"))), name, re.DOTALL)
            for part in (release, kind, pattern)
        ]
        used.update(matches)
        if not matches:
            faults.append(f"{release}, {name}: {kind}: {text}")
    for index, entry in enumerate(intended):
        parts = (*entry.releases.split(), *entry.kinds.split(), *entry.cases)
        faults += [f"{part!r} matches nothing in: {entry.reason}" for part in parts if (index, part) not in used]
    return faults

"""The releases, and what a case is."""

from collections.abc import Mapping
from typing import NamedTuple

# Oldest first. A new release needs only its commit here, and cases for what it adds.
RELEASES = ("c255aaa", "26275d6")
FIRST, SECOND = RELEASES[:2]


class Case(NamedTuple):
    code: str  # with the names of tes_fmu.__all__ and of player.__all__; its last line's value is compared
    files: Mapping[str, str | bytes] = {}  # in the folder where it runs
    given: object = None  # for the code, under that name
    since: str = FIRST  # the first release that has what it uses

"""How a benchmark ends."""

import sys
from collections.abc import Sequence

from tes_fmu.validation.accuracy import Table


def verdict(tables: Sequence[Table]) -> int:
    """Print the tables and the bounds that they miss, and return the exit status."""
    print(*tables, sep="\n")
    failures = [failure for table in tables for failure in table.failures]
    for failure in failures:
        print(f"error: bound failed: {failure}", file=sys.stderr)
    return 1 if failures else 0

"""A bar on a terminal, for a run that takes more than a second."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: float, unit: str, done: Callable[[Item], float]) -> Iterator[Item]:
    """`done` gives how much of the total is done when an item has come."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield from items
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} {unit} [{elapsed}<{remaining}]"
    with tqdm(total=total, unit=unit, bar_format=layout, delay=1, leave=False) as bar:
        for item in items:
            bar.update(done(item) - bar.n)
            yield item

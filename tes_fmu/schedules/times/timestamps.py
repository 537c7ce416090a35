"""The calendar of a schedule that had timestamps, which gives them back for any time of its run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Timestamps:
    origin: int  # µs since 1970 at time = 0: in UTC if the schedule had zones, else by its own clock
    offsets: tuple[tuple[float, int], ...] = ()  # from each time on, the seconds east of Greenwich
    has_year: bool = True
    has_fractions: bool = False  # of a second
    doubt: str = ""  # about the dates alone, so only worth a warning where they are shown

    def instants(self, times: "ArrayLike") -> "NDArray[np.datetime64]":
        import numpy as np

        return np.array(np.rint(np.asarray(times) * 1e6).astype(np.int64) + self.origin, "datetime64[us]")

    def _offset_indices(self, times: "ArrayLike") -> "NDArray[np.intp]":
        import numpy as np

        return np.searchsorted([start for start, _ in self.offsets[1:]], np.asarray(times), side="right")

    def local(self, times: "ArrayLike") -> "NDArray[np.datetime64]":
        """What the schedule's clock showed."""
        import numpy as np

        offsets = np.array([offset for _, offset in self.offsets] or [0], "timedelta64[s]")
        return np.array(self.instants(times) + offsets[self._offset_indices(times)])

    def texts(self, times: "ArrayLike") -> list[str]:
        """As in 2026-01-31 14:30:00, with the offset that the schedule had then."""
        import numpy as np

        local = self.local(times)
        is_fine = self.has_fractions or (local != local.astype("datetime64[s]")).any()
        texts = np.datetime_as_string(local, "us" if is_fine else "s")
        if self.offsets:
            zones = np.array([offset_text(offset) for _, offset in self.offsets])
            texts = np.char.add(texts, zones[self._offset_indices(times)])
        return "\n".join(texts.tolist()).replace("T", " ").split("\n")


def offset_text(offset: int) -> str:
    return f"{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}"

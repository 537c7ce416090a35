"""Where things that are slow to make are kept between runs."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """It may be one that cannot be read or written."""
    from platformdirs import user_cache_path

    try:
        return Path(os.environ.get("TES_FMU_CACHE") or user_cache_path("tes-fmu"))
    except RuntimeError:  # a user without a home, as in a container
        return Path(os.devnull)

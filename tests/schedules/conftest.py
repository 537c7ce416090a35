import warnings

import pytest

from tes_fmu.running.scenarios import load_study


@pytest.fixture
def read(tmp_path):
    """A schedule and its warnings, from a file's text or from anything that `load_study` takes."""

    def read(content, **options):
        if isinstance(content, str):
            (tmp_path / "s.csv").write_text(content, encoding="utf-8")
            content = tmp_path / "s.csv"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            schedule = load_study(content, **options)[0]
        return schedule, [str(warning.message) for warning in caught]

    return read

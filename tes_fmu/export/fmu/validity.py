"""fmpy's validation of an FMU, without its slow parser for names that are plainly legal."""

import re
from pathlib import Path
from zipfile import ZipFile

from fmpy import read_model_description
from fmpy.validation import validate_fmu

_PART = r"[A-Za-z_][A-Za-z0-9_]*(?:\[[0-9]+\])?"
_PATH = rf"{_PART}(?:\.{_PART})*"
PLAIN_NAME = re.compile(rf"{_PATH}|der\({_PATH}\)")  # a subset of FMI's structured names


def problems_of(fmu: Path) -> list[str]:
    """What `validate_fmu` finds. Its parser takes 2 ms a name, and a tank may have thousands."""
    return [] if _is_plainly_valid(fmu) else list(validate_fmu(str(fmu)))


def _is_plainly_valid(fmu: Path) -> bool:
    try:
        description = read_model_description(str(fmu), validate=True, validate_model_structure=True)
    except Exception:  # fmpy raises plain ones, and `validate_fmu` words them
        return False
    with ZipFile(fmu) as archive:
        has_backslash = any("\\" in entry.orig_filename for entry in archive.filelist)
    return not has_backslash and all(PLAIN_NAME.fullmatch(variable.name) for variable in description.modelVariables)

"""The page of documentation inside an FMU."""

import pytest

from tes_fmu import make_tank
from tes_fmu.export.fmu.description import Kind
from tes_fmu.export.fmu.documentation import documentation_files


@pytest.mark.parametrize(
    ("settings", "right", "wrong"),
    [({}, "innermost", "outermost"), ({"store.kind": "ice_on_coil", "pcm.mass": 34}, "outermost", "innermost")],
)
def test_it_says_where_layer_1_lies(settings, right, wrong):
    design = make_tank(settings=settings, engine="python").design
    page = documentation_files(design, Kind.PYTHON)["documentation/index.html"].decode()
    assert (f"Layer 1 is {right}" in page, wrong in page) == (True, False)

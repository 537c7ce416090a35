import math
import random
from array import array

import pytest

from tes_fmu.results.files import result_file

NAMES = ("time", "T_bath", "subintervals", "E_ref")


def rows(count):
    rng = random.Random(count)
    return array("d", (x for k in range(count) for x in (k, rng.random(), k % 20, -(10 ** rng.uniform(-30, 30)))))


@pytest.mark.parametrize("count", [3, 15_000])
@pytest.mark.parametrize("last", [-0.0, math.inf])
def test_csv_numbers_read_back_to_the_bit(tmp_path, count, last):
    block = rows(count)
    block[-1] = last
    with result_file(tmp_path / "r.csv", NAMES) as write:
        write(block)
        write(array("d"))
        write(rows(2))
    header, *table = (line.split(",") for line in (tmp_path / "r.csv").read_text().splitlines())
    assert (tuple(header), {len(row) for row in table}) == (NAMES, {4})
    assert array("d", (float(cell) for row in table for cell in row)).tobytes() == (block + rows(2)).tobytes()
    assert all(row[2].isdecimal() for row in table)


def test_a_failed_run_leaves_the_earlier_file(tmp_path):
    (tmp_path / "r.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), result_file(tmp_path / "r.csv", NAMES) as write:
        write(rows(3))
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]

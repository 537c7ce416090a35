import subprocess
import sys

import pytest
from support import ROOT


@pytest.mark.slow
def test_the_predictive_controller_beats_the_timer_by_charging_again_at_noon(built, tmp_path):
    command = [sys.executable, ROOT / "examples" / "predictive.py", "--fmu", built("model_exchange")]
    _, *lines = subprocess.check_output(command, cwd=tmp_path, text=True, stderr=subprocess.STDOUT).splitlines()
    never, timer, predictive = (float(line.split()[-2]) for line in lines)
    assert 0 < predictive < 0.9 * timer < 0.9 * never
    plan = lines[-1].split()[-1]
    assert (plan[12], plan[7:9], plan[17:20]) == ("9", "..", "...")

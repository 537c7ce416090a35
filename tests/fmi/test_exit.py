import shutil
import subprocess
import sys

import pytest

HOST = """import fmpy, sys
for _ in range(2):
    fmpy.simulate_fmu(sys.argv[1], stop_time=60, validate=False)
print("done")"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("valgrind"), reason="needs valgrind")
def test_the_binary_touches_no_freed_memory_as_a_python_host_ends(built):
    command = ["valgrind", "-q", "--undef-value-errors=no", sys.executable, "-c", HOST, built("python")]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == "done\n"
    assert "finalizePythonInterpreter" not in done.stderr

import subprocess
import sys

from support import ROOT, run_python


def test_the_benchmark_runs_at_a_small_scale():
    command = [sys.executable, "-m", "bench", "--scale", "0.002", "--repeats", "1"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert output.count(" members") == 5 * 5 * 2
    assert output.count("×**") == 5


def test_it_stops_at_a_set_that_is_not_valid():
    code = f"""
import sys
sys.path.append({str(ROOT)!r})
from bench.__main__ import checked_size
try:
    checked_size("peer", [(0, 1)], [0, 1], 2, 1)
except SystemExit as stop:
    print(stop)
"""
    assert run_python(code) == "peer: members 0 and 1 are adjacent\n"

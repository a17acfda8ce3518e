import re

import pytest
from support import ROOT, prelude_for, run_python

from gpuruling.algorithms import ALGORITHMS

pytestmark = pytest.mark.slow


def benchmark(*arguments, before="", module="bench"):
    code = f"{before}import runpy, sys; sys.path.append({str(ROOT)!r}); "
    return run_python(f"{code}runpy.run_module({module!r}, run_name='__main__', alter_sys=True)", *arguments)


def test_the_benchmark_runs_at_a_small_scale(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    output = benchmark("--scale", "0.002", "--repeats", "1")
    assert output.count(" members") == 5 * 9 * 2
    assert output.count("×**") == 9


def test_other_shapes_and_a_file(public_graphs):
    graphs = "geometric", "clusters", public_graphs / "got-edges.csv"
    assert benchmark("--scale", "0.001", "--jobs", "text", "networkx", "--graphs", *graphs).count(" members") >= 12


def test_the_smaller_benchmarks():
    assert benchmark("--scale", "0.001", module="bench.overheads").count("| ≥") == 2
    assert "Ten times the rows" in benchmark("--scale", "0.001", module="bench.streams")


def test_it_includes_a_gpu(cupy):
    output = benchmark("--scale", "0.001", "--repeats", "1", "--graphs", "mesh", before=prelude_for("cuda"))
    assert output.count("(cuda) |") == output.count("(cuda, input there) |") + 1 == 8


def test_it_stops_at_a_set_that_is_not_valid():
    code = f"""
import sys
sys.path.append({str(ROOT)!r})
from bench.timing import checked_size
try:
    checked_size("peer", [(0, 1)], [0, 1], 2, 1)
except SystemExit as stop:
    print(stop)
"""
    assert run_python(code) == "peer: members 0 and 1 are adjacent\n"


def test_the_benchmark_of_the_models():
    output = benchmark("--scale", "0.0005", "--repeats", "1", "--graphs", "kron", module="bench.models")
    assert output.count(") | ") == sum(len(algorithm.models) for algorithm in ALGORITHMS.values())


def test_the_sweeps_write_a_section_for_every_algorithm_as_the_manual_has(tmp_path):
    benchmark("--folder", tmp_path, "--seeds", "1", "--values", "2", module="bench.theorems")
    for folder in tmp_path, ROOT / "docs":
        page = (folder / "theorems.md").read_text(encoding="utf-8")
        assert set(re.findall("^## (.*)", page, re.M)) == {*ALGORITHMS, "Lower bounds"}
        assert len(list(folder.glob("theorems/*.svg"))) == len(ALGORITHMS) + 1


def test_a_verdict_can_go_each_way():
    code = f"""
import math, sys
sys.path.append({str(ROOT)!r})
from bench.theorems.sweeps import Claim, Sweep, verdict
for weaker, growths in (lambda n: n * n, [15, 17]), (lambda n: n * n, [99, 120]), (lambda n: n * math.log(n), [16]):
    print(verdict(Claim("", "", "", Sweep("n", [100, 400, 1600], "", None), lambda n: n, weaker), growths)[:16])
"""
    assert run_python(code).splitlines() == ["It holds.", "It does not hold", "These sizes cann"]

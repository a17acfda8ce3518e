import re
from importlib import import_module

import numpy as np
import pytest
from support import ROOT, prelude_for, run_python

from gpuruling.algorithms import ALGORITHMS, WITH_MODELS

pytestmark = pytest.mark.slow


def benchmark(*arguments, before="", module="bench"):
    code = f"{before}import runpy, sys; sys.path.append({str(ROOT)!r}); "
    return run_python(f"{code}runpy.run_module({module!r}, run_name='__main__', alter_sys=True)", *arguments)


def test_the_benchmark_runs_at_a_small_scale(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    output = benchmark("--scale", "0.002", "--repeats", "1")
    assert output.count(" members") == 7 * 10 * 2
    assert output.count("×**") == 10
    assert "| runs that no simple rule beats, % |  |  | 100.0 |" in output


def test_other_shapes_and_a_file(public_graphs):
    graphs = "geometric", "clusters", public_graphs / "got-edges.csv"
    assert benchmark("--scale", "0.001", "--jobs", "text", "networkx", "--graphs", *graphs).count(" members") >= 12


def test_the_smaller_benchmarks():
    assert benchmark("--scale", "0.001", module="bench.overheads").count("| ≥") == 2
    assert "Ten times the rows" in benchmark("--scale", "0.001", module="bench.streams")


def test_it_includes_a_gpu(cupy):
    output = benchmark("--scale", "0.001", "--repeats", "1", "--graphs", "mesh", before=prelude_for("cuda"))
    assert output.count("(cuda) |") == output.count("(cuda, input there) |") + 1 == 9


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


def test_the_benchmark_of_the_shapes():
    assert benchmark("--scale", "0.001", "--repeats", "1", module="bench.shapes").count("×") == 3 * len(ALGORITHMS)


def test_the_sweeps_write_every_claim_as_the_manual_has_it(tmp_path):
    benchmark("--folder", tmp_path, "--seeds", "1", "--shrink", module="bench.theorems")
    claims = []
    for folder in tmp_path, ROOT / "docs":
        page = (folder / "theorems.md").read_text(encoding="utf-8")
        assert set(re.findall("^## (.*)", page, re.M)) >= {*WITH_MODELS, "Lower bounds"}
        assert len(list(folder.glob("theorems/*.svg"))) == len(WITH_MODELS) + 1
        claims.append(re.findall(r"^\| (.*?) \| ×", page.split("\n## ")[0], re.M))
    assert claims[0] == claims[1]
    assert len(claims[0]) > len(ALGORITHMS)


def test_a_verdict_can_go_each_way(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    verdicts, n = import_module("bench.theorems.verdicts"), np.array([100.0, 400, 1600])

    def verdict(costs, control, **options):
        return verdicts.verdict(n, np.array(costs), np.array(control), **options)

    assert verdict([n], [n**2]) == verdict([n], [n**0.5], is_lower=True) == "It holds."
    assert verdict([n**2], [n**3]) == verdict([n**0.5], [n**0.1], is_lower=True) == "It does not hold at these sizes."
    assert verdict([n], [9 * n, n**2]) == "These sizes cannot tell: the control does not fail."
    assert verdict([n, n**2], [n**3]) == "These sizes cannot tell: the seeds disagree."
    assert verdict([9999 * n], [n**2]) == "These sizes cannot tell: the control still costs less."
    assert [verdicts.wins_from(n, np.array([costs]), n[None]) for costs in ([1, 1, 1], [1, 400, 1], n)] == [
        100,
        1600,
        None,
    ]

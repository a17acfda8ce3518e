"""Compiling the CUDA kernels, and what stands between a caller and them."""

import io
import re
from types import SimpleNamespace

import numpy as np
import pytest
from support import path, prelude_for, python_process, run_python

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.kernels.cuda import source


@pytest.mark.parametrize("architecture", [75, 80, 90, 100])
@pytest.mark.parametrize("topic", ["", *sorted(path.stem for path in source.TOPICS.glob("*.cpp"))])
def test_every_kernel_compiles_without_spills(cupy, topic, architecture):
    log = io.StringIO()
    program = cupy.cuda.compiler._NVRTCProgram(source.module_text(topic), method="cubin")
    program.compile((*source.OPTIONS, f"-arch=sm_{architecture}", "--ptxas-options=-v"), log)
    pattern = r"properties for (\w+)\n.*?(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads"
    usage = {name: sizes for name, *sizes in re.findall(pattern, log.getvalue())}
    assert usage == {name: ["0", "0", "0"] for name in source.signatures(topic)}
    assert "warning" not in log.getvalue()
    assert len(usage) == source.module_text(topic).count("\nGR_KERNEL")


@pytest.mark.parametrize(
    ("position", "make", "message"),
    [
        (0, lambda cupy: 2**31, "number of vertices"),
        (1, lambda cupy: 1.0, "does not fit as u64 key"),
        (1, lambda cupy: 2**64, "does not fit"),
        (1, lambda cupy: -1, "does not fit"),
        (2, lambda cupy: np.zeros(8, "uint64"), "flat CuPy array"),
        (2, lambda cupy: cupy.zeros((8, 1), "uint64"), "flat CuPy array"),
        (2, lambda cupy: cupy.zeros(8, "int64"), "another type"),
        (2, lambda cupy: cupy.zeros(7, "uint64"), "another length"),
        (2, lambda cupy: cupy.zeros(8, "uint64")[::-1], "strides"),
        (2, lambda cupy: cupy.ndarray(8, "uint64", cupy.cuda.alloc(72) + 4), "misaligned"),
        (4, lambda cupy: None, "flat CuPy array as PerVertex<u32> coins of draw_coins"),
    ],
)
def test_an_unfit_argument_launches_nothing(cupy, position, make, message):
    from gpuruling.kernels.cuda.launch import launch

    coins = cupy.zeros(8, "uint32")
    arguments = [8, 1, None, 0, coins]
    unfit = [*arguments[:position], make(cupy), *arguments[position + 1 :]]
    with pytest.raises(ValueError, match=f"a kernel was given .*{message}"):
        launch("draw_coins", *unfit, threads=8)
    assert not coins.any()
    launch("draw_coins", *arguments, threads=8)
    assert coins.all()


def test_each_degree_gets_its_team(cupy):
    from gpuruling.ground.layouts import Csr
    from gpuruling.kernels.cuda.launch import launch
    from gpuruling.kernels.cuda.lists import EdgeBuffer, WorkLists, tickets

    degrees = np.array([0, 31, 32, 1023, 1024, 5, 2000])
    graph = Csr(cupy.asarray(np.r_[0, degrees.cumsum()]), cupy.zeros(int(degrees.sum()), "int32"))
    lists = WorkLists.for_graph(graph)
    launch("gather_rows", 7, graph, cupy.arange(7) != 5, EdgeBuffer.for_rows(0), lists, tickets(), threads=7)
    assert lists.counts[:3].tolist() == [2, 2, 2]
    bins = lists.vertices[:2], lists.vertices[5:7], lists.hubs[:2]
    assert [sorted(part.tolist()) for part in bins] == [[0, 1], [2, 3], [4, 6]]


@pytest.mark.parametrize(("senders", "listed"), [(3, [3, 0]), (500, [500, 1000])])
def test_a_small_frontier_does_not_list_the_receivers(cupy, senders, listed):
    from gpuruling.kernels.cuda.launch import launch
    from gpuruling.kernels.cuda.lists import WorkLists, tickets

    graph, reached = gr.as_graph(cupy.asarray(path(1000)))._indexed.source.csr, cupy.ones(1000, bool)
    sets, lists = (cupy.arange(1000) < senders, cupy.ones(1000, bool)), WorkLists.for_graph(graph)
    launch("spread_rows", 1000, graph, *sets, reached, lists, tickets(), threads=1000)
    assert (int(reached.sum()), lists.counts[:6:3].tolist()) == (senders + 1, listed)


def test_arrays_of_arcs_are_masked_in_parts(cupy, monkeypatch):
    monkeypatch.setattr("gpuruling.ground.devices.LONGEST_MASK", 7)
    rows = np.r_[path(30), path(20)] << 40
    assert gr.as_graph(cupy.asarray(rows)).edges().tolist() == (path(30) << 40).tolist()


TRY_BOTH = """
import gpuruling as gr, numpy
print(gr.ruling_set(numpy.zeros((10**6, 2), "int8")).backend != "cuda")
try:
    gr.ruling_set([(0, 1)], backend="cuda")
except gr.BackendError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        ("", "no NVIDIA driver|no usable GPU"),
        ("import cupy", "no usable GPU"),
        ("import sys; sys.modules['cupy'] = None", "needs CuPy"),
    ],
)
def test_without_a_gpu(cupy, monkeypatch, before, cause):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    output = run_python(before + TRY_BOTH)
    assert re.fullmatch(rf'True\nthe cuda backend .*({cause}).*pip install ".\[cuda13\]".*\n', output)


def test_kernels_that_do_not_compile(cupy):
    broken = "from gpuruling.kernels.cuda import launch; launch.module_text = lambda topic: 'not C++'"
    assert "True\nthe CUDA kernels do not compile" in run_python(prelude_for("cuda") + broken + TRY_BOTH)


def test_an_old_cupy_and_an_old_card_are_refused(cupy, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cupy, "__version__", "14.0.1")
        with pytest.raises(gr.BackendError, match=r"CuPy 14\.2 or later, not 14\.0\.1"):
            gr.ruling_set([(0, 1)], backend="cuda")
    monkeypatch.setattr(cupy.cuda, "Device", lambda: SimpleNamespace(compute_capability="70"))
    monkeypatch.setattr(cupy.cuda.runtime, "runtimeGetVersion", lambda: 13000)
    with pytest.raises(gr.BackendError, match=r'capability 7\.0 .* uninstall cupy-cuda13x .*"\.\[cuda12\]"'):
        gr.ruling_set([(0, 1)], backend="cuda")


def doctor(before, *arguments, **options):
    return python_process(before + "\nfrom gpuruling.cli import main; main()", "doctor", *arguments, **options)


def test_the_doctor_without_a_gpu(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    done = doctor("")
    assert (done.returncode, done.stderr) == (0, "")
    for line in f"numpy {np.__version__}", "auto picks cpu", "cuda   not available: the cuda backend":
        assert line in done.stdout
    assert re.search(r"cpu    ok, agrees with numpy; .* million rows/s", done.stdout)


def test_the_doctor_tests_cuda_and_notices_a_wrong_kernel(cupy):
    wrong = """
from gpuruling.kernels.cpu_backend import CpuBackend
right = CpuBackend.coins
CpuBackend.coins = lambda *arguments: ~right(*arguments)
"""
    done = doctor(prelude_for("cuda") + wrong)
    assert (done.returncode, done.stderr) == (1, "")
    for line in "GPU 0: ", "auto picks cuda", "cuda   ok, agrees with numpy", "cpu    FAILED: it disagrees":
        assert line in done.stdout


def test_the_full_doctor_needs_a_gpu_and_a_file(monkeypatch, tmp_path, command):
    assert "no/report.txt: cannot be written" in command("doctor --full -o no/report.txt", status=2).err
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    done = doctor("", "--full", cwd=tmp_path)
    assert (done.returncode, (tmp_path / "gpuruling-doctor.txt").read_text()) == (1, done.stdout)
    assert done.stdout.endswith("needs the cuda backend, and did not run.\n")


def test_the_full_doctor_runs_everything_and_notices_what_is_wrong(cupy, command, monkeypatch, tmp_path):
    from gpuruling.kernels.cuda.backend import CudaBackend

    def each(self, step, *arguments):
        if step.startswith("sketches"):
            raise RuntimeError("a planted\nfault")
        if step == "marking.contend":  # the members are lost
            arguments = *arguments[:6], arguments[6].copy(), *arguments[7:]
        right(self, step, *arguments)

    right = CudaBackend.each
    monkeypatch.setattr(CudaBackend, "each", each)
    monkeypatch.setattr("gc.collect", lambda: 0)  # CuPy would, at each refused allocation
    monkeypatch.setattr("gpuruling.cli.doctor.SELF_TESTS", [])
    monkeypatch.setattr("gpuruling.cli.doctor.LONG_ENOUGH", 1e-9)
    monkeypatch.setattr("gpuruling.cli.gpu_trial.MOST_CHECKED_VERTICES", 256)
    monkeypatch.setattr("gpuruling.cli.gpu_trial.TIMED_RUNS", 1)
    report = command("doctor --full --output report.txt", status=1).out
    assert (tmp_path / "report.txt").read_text() == report
    cells = {row[0]: row[1:] for row in (line[2:-2].split(" | ") for line in report.splitlines())}
    assert cells.pop("one_pass_dynamic") == ["FAILED: RuntimeError: a planted fault"] * 3
    assert cells.pop("low_message") == cells.pop("two_phase") == ["FAILED: another set"] * 3
    for name in ALGORITHMS.keys() - {"one_pass_dynamic", "low_message", "two_phase"}:
        assert re.fullmatch(r"ok ok ok in [\d.]+ [kM]B", " ".join(cells[name]))
    assert (report.count("FAILED"), len(re.findall(r"( \| \d+\.\d\d){3} \|\n", report))) == (10, 5 * 6)

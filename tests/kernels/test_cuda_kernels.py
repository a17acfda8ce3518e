"""Compiling the CUDA kernels, and what stands between a caller and them."""

import io
import re

import numpy as np
import pytest
from support import prelude_for, python_process, run_python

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
    from gpuruling.kernels.cuda import rows

    degrees = np.array([0, 31, 32, 1023, 1024, 5, 2000])
    graph = Csr(cupy.asarray(np.r_[0, degrees.cumsum()]), cupy.zeros(int(degrees.sum()), "int32"))
    work = rows.listed(graph, cupy.arange(7) != 5)
    assert work.counts.tolist() == [2, 2, 2]
    assert [sorted(part.tolist()) for part in (work.others[:2], work.others[-2:], work.hubs[:2])] == [
        [0, 1],
        [2, 3],
        [4, 6],
    ]


TRY_BOTH = """
import gpuruling as gr
print(gr.ruling_set([(0, 1)]).backend != "cuda")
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


def doctor(before):
    return python_process(before + "\nfrom gpuruling.cli import main; main()", "doctor")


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

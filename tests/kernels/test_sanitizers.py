"""The kernels under the address, undefined-behaviour and thread sanitizers, each in a process of its own."""

import sysconfig
from pathlib import Path

import nanobind
import pytest
from cuda_on_host import toolchain
from support import ROOT, on_host_prelude, python_process, require_cuda_on_host

pytestmark = pytest.mark.slow

CHECK_CUDA = """
import agreement
from gpuruling.kernels.cuda import launch, source

old, new = sys.argv[1:]
assert not old or source.module_text().count(old) == 1
launch.module_text = lambda topic: source.module_text(topic).replace(old, new)
functions, launched = launch.kernels_for(0, "").functions, set()
for name, function in functions.items():
    functions[name] = lambda *a, name=name, function=function: launched.add(name) or function(*a)
agreement.check_everything("cuda", scale=1)
agreement.check_fused_algorithms("cuda")
print("never launched:", functions.keys() - launched)
"""
LOAD_CPU = f"""
import importlib.util, sys
sys.path += {str(ROOT / "tests")!r}, {str(Path(__file__).parent)!r}
spec = importlib.util.spec_from_file_location("gpuruling.kernels._native", sys.argv[1])
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
import agreement, numpy as np
from gpuruling.ground.host import RowShape
"""
CHECK_CPU = """
for vectors in 0, 1, 2:
    sys.modules[spec.name].limit_vectors(vectors)
    agreement.check_everything("cpu", scale=30 + 30 * vectors)
agreement.check_fused_algorithms("cpu")
agreement.check_label_windows(agreement.load_backend("cpu", 3))
for kind in "clustered", "one prefix":
    agreement.check_labels(agreement.load_backend("cpu", 3), kind, 70_000)
text = b'12345678 1\\n0 -987654321012345678\\n7 8 "x"" " \\n' * 2
for end in range(len(text)):
    agreement.load_backend("cpu").parse_pairs(text[:end], 0, " ", 9)
    for delimiter in " ", None:
        agreement.load_backend("cpu").split_fields(text[:end], 0, RowShape(delimiter, None, [1, 0], 1))
assert agreement.load_backend("cpu").read_file(sys.argv[1], 3, 999) == open(sys.argv[1], "rb").read()[3:1002]
"""


def check_cuda(sanitizer, old="", new=""):
    code = on_host_prelude(sanitizer) + CHECK_CUDA
    return python_process(code, old, new, env=toolchain.sanitizer_environment(sanitizer))


@pytest.mark.parametrize("sanitizer", ["address", "thread"])
def test_every_cuda_kernel_is_clean(sanitizer):
    done = check_cuda(sanitizer)
    assert (done.returncode, done.stdout, done.stderr) == (0, "never launched: set()\n", "")


@pytest.mark.parametrize(
    ("sanitizer", "old", "new", "report"),
    [
        ("address", "slot < buffer.edges.size", "slot <= buffer.edges.size", "heap-buffer-overflow"),
        ("thread", "__syncthreads();\n    i64 folded", "i64 folded", "data race"),
        (
            "thread",
            "atomicAdd(count, static_cast<u64>(__popc(votes)))",
            "(*count += __popc(votes)) - __popc(votes)",
            "data race",
        ),
        ("thread", "continue;\n      __threadfence();", "continue;", "data race"),
    ],
    ids=["an overrun by one", "a missing barrier", "a missing atomic", "a missing fence"],
)
def test_a_planted_fault_is_caught(sanitizer, old, new, report):
    done = check_cuda(sanitizer, old, new)
    assert done.returncode != 0
    assert f"Sanitizer: {report}" in done.stderr


def check_cpu(sanitizer, code):
    require_cuda_on_host()
    binder = Path(nanobind.include_dir()).parent
    folders = (
        binder / "include",
        binder / "ext/robin_map/include",
        sysconfig.get_paths()["include"],
        ROOT / "kernels",
    )
    flags = [f"-I{folder}" for folder in folders]
    support = toolchain.compiled(
        f'#include "{binder}/src/nb_combined.cpp" // {nanobind.__version__}', "-c", *flags, suffix=".o"
    )
    # The sources are named in a comment, so that a change compiles them again.
    stamps = [path.stat().st_mtime_ns for path in sorted((ROOT / "kernels").glob("*/*.[hc]*"))]
    flags += ["-O1", "-fopenmp", "-shared", *toolchain.SANITIZERS[sanitizer], support]
    if sanitizer == "thread":
        turns = toolchain.compiled(Path(__file__).with_name("openmp_in_turns.cpp").read_text(), "-c", suffix=".o")
        # No PLT: the choice of a vector version calls the sanitizer before that is filled in.
        flags += ["-g1", "-fno-plt", turns, "-Wl,-Bsymbolic,--wrap=__tsan_atomic64_fetch_add"]
    others = sorted({*(ROOT / "kernels").glob("*/*.cpp")} - {ROOT / "kernels/cpu/module.cpp"})
    module = toolchain.compiled(
        f'#include "cpu/module.cpp" // {stamps}', "-ffp-contract=off", *map(str, others), *flags
    )
    return python_process(LOAD_CPU + code, module, env=toolchain.sanitizer_environment(sanitizer))


def test_the_cpu_kernels_are_clean_and_an_overrun_is_caught():
    done = check_cpu("address", CHECK_CPU)
    assert (done.returncode, done.stderr) == (0, "")
    corrupt = """
graph = agreement.Csr(np.int32([0] + [1] * 5000), np.int32([5000]))
agreement.load_backend("cpu").spread(graph, np.arange(5000) == 0, np.ones(5000, bool))
"""
    assert "heap-buffer-overflow" in check_cpu("address", corrupt).stderr


def test_the_cpu_kernels_have_no_race_and_a_planted_one_is_caught():
    done = check_cpu("thread", "import threaded_jobs; threaded_jobs.run_all()")
    assert (done.returncode, done.stderr) == (0, "")
    in_place = """
values = np.zeros(200_000, np.int32)
agreement.load_backend("cpu", 2).take(values, values.copy(), values)
"""
    assert "Sanitizer: data race" in check_cpu("thread", in_place).stderr

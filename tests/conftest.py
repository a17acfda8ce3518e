import gc
import os

# Before the libraries load: with a process on each core, threads that spin while they wait starve the others.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import io
import shlex
import sys
import warnings
from types import SimpleNamespace

import cuda_on_host
import pytest
from hypothesis import HealthCheck, settings
from support import BACKENDS, GRAPHS, TABLES, can_run_cuda_on_host, has_gpu, load_or_skip, unavailable

from gpuruling.cli import main
from gpuruling.ground import loading

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # the references hold millions of small objects

# CuPy is installed for the harness, and `auto` in the tests' own processes should not warn of that.
if not has_gpu():
    os.environ["CUDA_VISIBLE_DEVICES"] = ""

# Now, since collecting the tests imports Dask, which imports CuPy.
if not has_gpu() and can_run_cuda_on_host():
    cuda_on_host.install()


def pytest_collection_modifyitems(items):
    for item in items:
        parameters = getattr(getattr(item, "callspec", None), "params", {})
        if "cupy" in item.fixturenames or any(
            isinstance(value, str) and value == "cuda" for value in parameters.values()
        ):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True, scope="session")
def _auto_never_takes_the_host_for_a_gpu():
    with pytest.MonkeyPatch.context() as patch:
        if not has_gpu():
            patch.setattr(loading, "automatic_choice", lambda _: loading.load_host_backend().name)
        yield


@pytest.fixture(scope="session")
def cupy():
    return load_or_skip("cuda").xp


@pytest.fixture
def counting(cupy):
    if has_gpu():
        pytest.skip("a real GPU has no counters")
    cuda_on_host.forget_queued_work()
    return cuda_on_host.counting


@pytest.fixture
def eager_auto(cupy, monkeypatch):
    """`auto` takes the GPU from 1,000 rows on."""
    monkeypatch.setattr(loading, "automatic_choice", lambda _: "cuda")
    monkeypatch.setattr(loading, "FEWEST_ROWS_FOR_A_GPU", 1000)


@pytest.fixture(params=BACKENDS, scope="session")
def backend(request):
    """The name of each backend in turn."""
    return load_or_skip(request.param).name


@pytest.fixture(scope="session")
def public_graphs():
    if not (GRAPHS / "manifest.csv").exists():
        unavailable(f"the public graph files are not in {GRAPHS}")
    return GRAPHS


@pytest.fixture(scope="session")
def public_tables(public_graphs):
    if not (TABLES / "plink.ld").exists():
        unavailable(f"the public tables are not in {TABLES}")
    return TABLES


@pytest.fixture
def file_of(tmp_path):
    def write(content, name="graph.txt"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def command(tmp_path, monkeypatch, capfdbinary):
    """Runs `gpuruling` in `tmp_path` and in this process, which is far quicker than a new one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.formatwarning", warnings.formatwarning)

    def run(arguments, status=0, input=""):
        arguments = shlex.split(arguments) if isinstance(arguments, str) else map(str, arguments)
        monkeypatch.setattr(sys, "argv", ["gpuruling", *arguments])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(input.encode())))
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = (printed.decode() for printed in capfdbinary.readouterr())
        assert stop.value.code == status, (out, err)
        return SimpleNamespace(out=out, err=err)

    return run

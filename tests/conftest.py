import cuda_on_host
import pytest
from hypothesis import HealthCheck, settings
from support import BACKENDS, GRAPHS, can_run_cuda_on_host, has_gpu, load_or_skip, unavailable

import gpuruling.backend

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Now, since collecting the tests imports Dask, which imports CuPy.
if not has_gpu() and can_run_cuda_on_host():
    cuda_on_host.install()


@pytest.fixture(autouse=True, scope="session")
def _auto_never_takes_the_host_for_a_gpu():
    with pytest.MonkeyPatch.context() as patch:
        if not has_gpu():
            patch.setattr(gpuruling.backend, "automatic_choice", lambda _: gpuruling.backend.load_host_backend().name)
        yield


@pytest.fixture(scope="session")
def cupy():
    return load_or_skip("cuda").xp


@pytest.fixture
def counting(cupy):
    if has_gpu():
        pytest.skip("a real GPU has no counters")
    return cuda_on_host.counting


@pytest.fixture(params=BACKENDS, scope="session")
def backend(request):
    """The name of each backend in turn."""
    return load_or_skip(request.param).name


@pytest.fixture(scope="session")
def public_graphs():
    if not (GRAPHS / "manifest.csv").exists():
        unavailable(f"the public graph files are not in {GRAPHS}")
    return GRAPHS


@pytest.fixture
def file_of(tmp_path):
    def write(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write

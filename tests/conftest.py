import pytest
from hypothesis import HealthCheck, settings
from support import BACKENDS, GRAPHS, load_or_skip, unavailable

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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

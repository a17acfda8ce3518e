"""Each way to install, into a new environment, run from outside the checkout."""

import json
import os
import re
import shutil
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
from examples import run_commands
from support import ROOT, load_or_skip

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _no_gpu_and_no_optimiser(monkeypatch):
    monkeypatch.setenv("SKBUILD_CMAKE_BUILD_TYPE", "None")  # all other tests run on an optimised build
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    monkeypatch.delenv("PYTHONPATH", raising=False)


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture
def checkout(tmp_path):
    copy = tmp_path / "checkout"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*venv*"))
    return copy


def install_and_solve(folder, what, **environment):
    """Runs the README's examples too. Returns the new Python, the backend that `auto` took, and what a command said."""
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    call(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        what,
        env=os.environ | environment,
    )
    packages = next((folder / "env").glob("lib/*/site-packages"))
    assert sorted(path.name.split("-")[0] for path in packages.iterdir()) == ["gpuruling", "gpuruling"]
    # Borrow the dependencies, but not the gpuruling that is installed beside them.
    (folder / "borrowed").mkdir()
    for path in Path(site.getsitepackages()[0]).iterdir():
        if "gpuruling" not in path.name:
            (folder / "borrowed" / path.name).symlink_to(path)
    (packages / "borrowed.pth").write_text(f"{folder / 'borrowed'}\n")
    (work := folder / "work").mkdir()
    run_commands(ROOT / "README.md", work, python.parent)
    (work / "README.txt").write_text((ROOT / "README.md").read_text("utf-8").replace("```", ""), "utf-8")
    assert re.search(r"(?m)^[1-9]\d* passed", call(python, "-m", "doctest", "-v", "README.txt", cwd=work).stdout)
    done = call(python.with_name("gpuruling"), "mis", "-", "--json", input="0 1\n2 3\n", cwd=folder / "env")
    assert json.loads(done.stdout)["size"] == 2
    return python, json.loads(done.stdout)["backend"], done.stderr


def test_from_a_wheel_built_from_the_source_distribution(tmp_path, checkout):
    load_or_skip("cpu")
    call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", checkout)
    wheel = next((tmp_path / "dist").glob("*.whl"))
    with zipfile.ZipFile(wheel) as archive:
        assert {"gpuruling/kernels/steps/per_vertex.h", "gpuruling/kernels/cuda/module.cu"} < {*archive.namelist()}
    python, backend, messages = install_and_solve(tmp_path, wheel)
    assert backend == "cpu"
    assert "slower" not in messages
    code = "import gpuruling as gr; print(gr.ruling_set([(0, 1)]).backend)"
    assert call(python, "-c", code, cwd=checkout).stdout == "cpu\n"


def test_from_a_git_url(tmp_path, checkout):
    load_or_skip("cpu")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in ["init"], ["add", "."], [*identity, "commit", "-m", "Test"]:
        call("git", *arguments, cwd=checkout)
    assert install_and_solve(tmp_path, f"git+{checkout.as_uri()}")[1] == "cpu"


def test_from_a_checkout_with_no_compiler(tmp_path, checkout):
    python, backend, messages = install_and_solve(tmp_path, checkout, CC="/no/cc", CXX="/no/c++")
    assert backend == "numpy"
    assert messages.count("slower") == 1
    assert "install GCC or Clang" in messages
    command = [python.with_name("gpuruling"), "mis", "-", "--backend", "cpu"]
    refused = subprocess.run(command, input="", capture_output=True, text=True)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "could not be compiled" in refused.stderr

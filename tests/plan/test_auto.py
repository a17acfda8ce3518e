"""Which backend `auto` takes, and what it says."""

import numpy as np
import pytest
from support import has_gpu, path, python_process, run_python

import gpuruling as gr

FORMS = {
    "array": lambda rows, file_of: rows,
    "iterator": lambda rows, file_of: iter(rows.tolist()),
    "graph": lambda rows, file_of: gr.as_graph(rows),
    "file": lambda rows, file_of: file_of("".join(f"{u} {v}\n" for u, v in rows)),
    "stream": lambda rows, file_of: gr.EdgeStream(lambda: [rows]),
    "buckets": lambda rows, file_of: gr.Buckets(rows // 50),
    "points": lambda rows, file_of: gr.Points(rows, 9),
}


@pytest.mark.parametrize("form", FORMS)
def test_host_input_goes_by_its_rows_or_items(eager_auto, file_of, form):
    small, large = (gr.ruling_set(FORMS[form](path(rows + 1), file_of)) for rows in (999, 1000))
    assert (small.backend, large.backend, type(large.vertices)) == ("cpu", "cuda", np.ndarray)


def test_device_input_stays_however_small(cupy, eager_auto):
    rows = cupy.asarray(path(3))
    for graph in rows, gr.as_graph(rows), gr.Buckets(rows), gr.Points(rows, 1):
        assert gr.ruling_set(graph).backend == "cuda"


def test_small_input_does_not_import_cupy():
    code = """
import sys, numpy as np, gpuruling as gr
from gpuruling.kernels import cuda
cuda._has_driver = lambda: True
rows = np.zeros((999_999, 2), "int8")
gr.verify(rows, gr.ruling_set(rows)), gr.compare([(0, 1)]), gr.ruling_set(gr.EdgeStream(iter([rows])))
print("cupy" in sys.modules, "gpuruling.kernels.cuda.backend" in sys.modules)
"""
    assert run_python(code) == "False False\n"


@pytest.mark.parametrize(("before", "warnings"), [("", 1), ("sys.modules['cupy'] = None", 0)])
def test_it_says_once_why_an_installed_cupy_cannot_run(cupy, monkeypatch, before, warnings):
    if has_gpu():
        pytest.skip("this CuPy can run")
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES")
    code = f"""
import sys, warnings, numpy as np, gpuruling as gr
warnings.simplefilter("always")
{before}
print([gr.ruling_set(np.zeros((10**6, 2), "int8")).backend for _ in range(2)])
"""
    done = python_process(code)
    assert done.stdout == "['cpu', 'cpu']\n"
    assert done.stderr.count("although CuPy is installed: the cuda backend found no") == warnings

"""The set depends on the graph, the options and the seed, and on nothing else."""

import os

import numpy as np
import pytest
import reference
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from support import KINDS, any_rows, load_or_skip, medium, run_python

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate

SETTINGS = pytest.mark.parametrize(
    "options",
    [
        {"beta": 1},
        {"beta": 2},
        {"beta": 3, "order": "label"},
        {"beta": 2, "order": "low_degree"},
        {"beta": 3, "alpha": 3},
        {"beta": 1, "algorithm": "luby"},
        {"beta": 2, "algorithm": "constant_round"},
        {"beta": 2, "algorithm": "constant_round", "constants": "paper"},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)


def disturbed(rows, seed=0):
    """Shuffled, with half the rows reversed and a third repeated."""
    random = np.random.default_rng(seed)
    rows = np.concatenate([rows, rows[::3]])[random.permutation(len(rows) + len(rows[::3]))]
    return np.where(random.random((len(rows), 1)) < 0.5, rows, rows[:, ::-1])


@pytest.mark.slow
@SETTINGS
@pytest.mark.parametrize("kind", KINDS)
def test_backends_threads_sources_and_row_order(kind, options):
    load_or_skip("cpu")
    rows = medium(kind)
    expected = gr.ruling_set(rows, seed=5, backend="numpy", **options).vertices
    for graph in rows, disturbed(rows), gr.as_graph(rows):
        for backend, threads in ("numpy", None), ("cpu", 1), ("cpu", 2), ("cpu", 7):
            found = gr.ruling_set(graph, seed=5, backend=backend, threads=threads, **options)
            assert found.backend == backend
            np.testing.assert_array_equal(found.vertices, expected)


@SETTINGS
@pytest.mark.parametrize("kind", KINDS)
def test_cuda_from_the_host_and_from_the_device(cupy, kind, options):
    rows = medium(kind)
    expected = gr.ruling_set(rows, seed=5, backend="numpy", **options).vertices
    for graph in cupy.asarray(disturbed(rows)), gr.as_graph(rows):
        assert list(gr.ruling_set(graph, seed=5, backend="cuda", **options)) == expected.tolist()


@SETTINGS
@pytest.mark.parametrize("memory", [4096, "100 kB"])
def test_less_memory(backend, options, memory):
    rows = disturbed(generate("kron", 1024, degree=16)[1])
    expected = gr.ruling_set(rows, backend="numpy", **options)
    for graph in rows, gr.as_graph(rows):
        found = gr.ruling_set(graph, backend=backend, memory=memory, **options)
        assert list(found) == list(expected)
        np.testing.assert_array_equal(found.assignment(), expected.assignment())
        assert gr.verify(graph, found, found.beta, alpha=found.alpha, backend=backend, memory=memory)


@SETTINGS
@given(any_rows.filter(len), st.data())
def test_excluding_is_removing(backend, options, rows, data):
    exclude = data.draw(st.lists(st.sampled_from(sorted(reference.neighbours_of(rows))), max_size=5))
    neighbours = reference.neighbours_of(rows, exclude)
    remaining = [(u, v) for u in neighbours for v in [u, *neighbours[u]]]
    found = gr.ruling_set(rows, exclude=exclude, backend=backend, **options)
    assert list(found) == list(gr.ruling_set(remaining, backend="numpy", **options))


@SETTINGS
def test_a_matrix_in_any_format_and_its_pairs(backend, options):
    rows = medium("mesh")
    matrix = scipy.sparse.coo_array((np.zeros(len(rows)), tuple(rows.T)), shape=(27_000, 27_000))
    expected = gr.ruling_set(rows, backend=backend, **options).vertices
    for graph in matrix, matrix.tocsr(), matrix.tocsc():
        np.testing.assert_array_equal(gr.ruling_set(graph, backend=backend, **options).vertices, expected)


@pytest.mark.parametrize("algorithm", ["greedy", "luby", "constant_round"])
def test_the_seed_matters(algorithm):
    assert len({tuple(gr.ruling_set(medium("dense"), algorithm=algorithm, seed=seed)) for seed in range(3)}) == 3


def test_pythons_hash_seed_does_not():
    code = """
import gpuruling as gr
for name in str, lambda v: (v, "x"), lambda v: frozenset({"x", str(v)}):
    rows = [(name(v), name(v * 7 % 50)) for v in range(50)]
    print(gr.ruling_set(rows).mask.tolist())
"""
    assert len({run_python(code, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}) == 1

import types

import numpy as np
import pytest
import scipy.sparse
from support import ROOT

import gpuruling as gr

PATH = [(0, 1), (1, 2), (2, 3)]


def corrupted(format, array, position, value):
    matrix = scipy.sparse.csr_array(np.ones((3, 3))).asformat(format)
    getattr(matrix, array)[position] = value
    return matrix


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ("no/such/file.txt", "no/such/file.txt: cannot be read: No such file"),
        (ROOT / "docs", "cannot be read: Is a directory"),
        (np.zeros((2, 5), int), r"graph must have shape \(m, 2\), not \(2, 5\).*\.T"),
        ([[0, 1, 2], [1, 2, 3]], r"graph: row 0 is not a pair.*\.T"),
        (np.zeros((4, 3), int), r"\[:, :2\]"),
        (np.zeros((4, 4), int), "adjacency matrix"),
        (np.zeros(4, int), r"not \(4,\)"),
        (np.zeros((2, 2, 2), int), r"not \(2, 2, 2\)"),
        ([(0, 1), (2,)], "row 1 is not a pair"),
        (["ab", "cd"], "row 0 is not a pair"),
        ([0, 1], "row 0 is not a pair"),
        (np.array([(0, 1), (2, 2.5)]), "graph: row 1 has the id 2.5, which is not a whole number"),
        ([(0, 1), (2, 2.5)], "graph: row 1 has the id 2.5"),
        ([("a", float("nan"))], "row 0 has the id nan"),
        (np.array([(0, np.nan)]), "nan"),
        (np.array([(0, np.inf)]), "inf"),
        (np.array([(0, 2.0**53)]), "too large"),
        (np.array([(0, 2.0**24)], np.float32), "too large"),
        ([(0, None)], "row 0 has None"),
        ([(0, [1])], "hashable"),
        (np.ones((1, 2), bool), "not bool"),
        (np.ones((1, 2), complex), "not complex"),
        (np.ma.masked_equal([(0, 1)], 1), "masked"),
        (None, "graph must be .* not NoneType"),
        ({0: [1]}, "not dict"),
        (types.SimpleNamespace(nodes=[], edges=[]), "list of pairs"),
        (scipy.sparse.csr_array((2, 3)), r"must be square, not of shape \(2, 3\)"),
        (scipy.sparse.coo_array((2**40, 2**40)), "limit"),
        (corrupted("csr", "indices", 4, 3), "id 3"),
        (corrupted("csc", "indices", 4, -1), "id -1"),
        (corrupted("coo", "row", 4, 10**6), "id 1000000"),
        (corrupted("csr", "indptr", 1, 10**6), "corrupt"),
        (corrupted("csr", "indptr", 3, 10**6), "corrupt"),
        (corrupted("bsr", "indptr", 0, -9), "corrupt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_graphs(graph, message):
    for call in gr.ruling_set, gr.as_graph, lambda graph: gr.verify(graph, []):
        with pytest.raises(gr.InputError, match=message):
            call(graph)


@pytest.mark.parametrize(
    ("pairs", "n", "message"),
    [
        ([(0, 1), (1, 3)], 3, "pairs: row 1 has the id 3, but n=3"),
        ([(-1, 1)], 3, "id -1"),
        ([(0, 2**32 + 1)], 3, "id 4294967297"),
        ([("a", "b")], 3, "n=3 declares"),
        ([], -1, "n must be at least 0"),
        ([], 10**12, "n must be at most"),
        ([], 2.5, "n must be a whole number"),
    ],
)
def test_bad_declared_vertices(pairs, n, message):
    with pytest.raises(gr.InputError, match=message):
        gr.Graph.from_edges(pairs, n)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": 0}, "beta must be at least alpha - 1 = 1"),
        ({"alpha": 4}, "beta must be at least alpha - 1 = 3"),
        ({"alpha": 0}, "alpha must be at least 1"),
        ({"beta": 1.5}, "beta must be a whole number"),
        ({"seed": None}, "seed must be a whole number"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"threads": 10**6}, "threads must be at most"),
        ({"memory": "lots"}, "memory must be a number of bytes or a size"),
        ({"memory": "2 GBs"}, "memory must be a number of bytes or a size"),
        ({"memory": "1kB"}, "memory must be at least 4,096"),
        ({"memory": 1e5 + 0.5}, "memory must be a whole number"),
        ({"algorithm": "best"}, "unknown algorithm 'best'.*greedy, luby, constant_round"),
        ({"algorithm": ["greedy"]}, "unknown algorithm"),
        ({"order": "up"}, "unknown order 'up'.*random, label, low_degree, high_degree"),
        ({"backend": "tpu"}, "unknown backend 'tpu'.*cpu, numpy"),
        ({"constants": "paper"}, "unknown option 'constants' for greedy"),
        ({"algorithm": "constant_round", "constants": "x"}, "unknown constants 'x'.*practical, paper"),
        ({"algorithm": "constant_round", "gamma": 1}, "its options are constants"),
        ({"algorithm": "constant_round", "beta": 1}, "these can: greedy, luby"),
        ({"algorithm": "constant_round", "alpha": 3}, "not alpha=3"),
        ({"algorithm": "luby", "order": "label"}, "luby cannot honour order"),
        ({"algorithm": "luby", "include": [0]}, "luby cannot honour include"),
        ({"algorithm": "constant_round", "priority": [1, 2, 3, 4]}, "cannot honour priority"),
        ({"include": [0, 1]}, "include: 0 and 1 are adjacent"),
        ({"include": [0, 2], "alpha": 3}, "include: 0 and 2 are fewer than 3 hops apart"),
        ({"include": [9]}, "include: 9 is not a vertex"),
        ({"include": 1}, r"include must be a collection of labels, such as \[1\]"),
        ({"include": [1], "exclude": [1]}, "include and exclude both name 1"),
        ({"exclude": ["1"]}, "exclude: '1' is not a vertex"),
        ({"exclude": "ab"}, "exclude must be a collection"),
        ({"exclude": np.array([True, False, False, True])}, "not a boolean mask"),
        ({"exclude": np.zeros((1, 1), int)}, "flat"),
        ({"priority": [1, 2]}, "priority .* each of the 4 vertices"),
        ({"priority": 3}, "priority .* each of the 4 vertices"),
        ({"priority": [1, 2, [3], 4]}, "priority"),
        ({"priority": [1, 2, np.nan, 4]}, "priority holds NaN"),
        ({"priority": list("abcd")}, "priority must hold numbers"),
        ({"priority": {0: None}}, "priority must hold numbers"),
        ({"priority": {0: [1, 2]}}, "one number"),
        ({"priority": {9: 1}}, "priority: 9 is not a vertex"),
    ],
    ids=str,
)
def test_bad_options(options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(PATH, **options)


@pytest.mark.parametrize(("options", "message"), [({"distance": 0}, "distance"), ({"beta": 2}, "beta follows")])
def test_bad_options_for_an_independent_set(options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.maximal_independent_set(PATH, **options)


def test_an_input_error_is_a_value_error():
    assert issubclass(gr.InputError, ValueError)

"""Writes one sample of everything that users can store, with the gpuruling that is installed.

When a release changes a stored format, install that release and run `python -P make_samples.py version_N`.
The samples of earlier versions never change.
"""

import json
import os
import pickle
import subprocess
import sys

import numpy as np

import gpuruling as gr

NUMBERS = [(0, 1), (1, 2), (2, 3), (3, 5), (5, 8), (8, 9), (9, 12), (12, 14), (2, 9), (15, 15)]
NAMES = ["007", "7", "=1+1", "'=x", "a,b", "e\nf", "g\th", 'q"r', "é", "#x", "member"]
PAIRS = {
    "dense": NUMBERS,
    "sparse": [(u * 2**59 - 7, v * 2**59 - 7) for u, v in NUMBERS],
    "unsigned": [(2**64 - 1 - u, 2**64 - 1 - v) for u, v in NUMBERS],
    "text": [(name, NAMES[i + 1]) for i, name in enumerate(NAMES[:-1])],
    "tuples": [((u, "x"), (v, "x")) for u, v in NUMBERS],
}


def results():
    import dask.array

    for kind, pairs in PAIRS.items():
        yield kind, gr.ruling_set(pairs, seed=3, exclude=[pairs[0][0]], backend="cpu")
    for kind in "dense", "text":
        pairs = PAIRS[kind]
        yield f"{kind}-built", gr.ruling_set(gr.as_graph(pairs), 2, alpha=3, order="low_degree", backend="numpy")
        yield f"{kind}-congest", gr.ruling_set(pairs, 1, algorithm="luby", model=gr.models.Congest(), seed=5)
        yield f"{kind}-streaming", gr.ruling_set(pairs, model=gr.models.Streaming())
        yield f"{kind}-stream", gr.ruling_set(gr.EdgeStream([pairs[:4], pairs[4:]]), order="label")
    yield "file-mtx", gr.ruling_set("pairs.mtx")
    yield "file-npy", gr.ruling_set(gr.scan("pairs.npy"))
    yield "dask", gr.ruling_set(dask.array.from_array(np.array(NUMBERS), chunks=(4, 2)))


def graph_facts(graph):
    return [graph.n, graph.m, graph.labels.tolist(), graph.edges().tolist(), graph.to_scipy().nnz]


def result_facts(result):
    arrays = result.vertices, result.dropped, result.labels, result.mask, *result.assignment()
    return [
        [result.alpha, result.beta, result.algorithm, result.backend, len(result), list(result), repr(result)],
        [[str(array.dtype), array.tolist()] for array in arrays],
        graph_facts(result.coarsen()),
        result.cost and [result.cost.to_dict(), str(result.cost)],
    ]


def facts_of(stored):
    """All that can be asked of it, as JSON would give it back."""
    return json.loads(json.dumps(graph_facts(stored) if isinstance(stored, gr.Graph) else result_facts(stored)))


def write_pickles():
    np.save("pairs.npy", np.array(NUMBERS))
    with open("pairs.mtx", "w") as file:
        file.write("%%MatrixMarket matrix coordinate pattern general\n5 5 3\n1 2\n2 3\n3 4\n")
    stored = {f"graph-{kind}": gr.as_graph(pairs) for kind, pairs in PAIRS.items()}
    stored |= {f"set-{name}": result for name, result in results()}
    facts = {}
    for number, (name, value) in enumerate(stored.items()):
        if number % 3 == 2:  # some have been used, and hold what they worked out
            facts_of(value)
        with open(f"{name}.pickle", "wb") as file:
            pickle.dump(value, file, protocol=(4, 5, 2, 4, 0)[number % 5])
        facts[name] = facts_of(value)
    with open("facts.json", "w") as file:
        file.write("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(facts[name])}" for name in facts) + "\n}\n")
    with open("cost.json", "w") as file:
        file.write(stored["set-dense-congest"].cost.to_json())


def write_answers():
    for kind in "dense", "text":
        rows = (",".join('"' + str(label).replace('"', '""') + '"' for label in pair) for pair in PAIRS[kind])
        with open(f"{kind}.csv", "w", encoding="utf-8") as file:
            file.write("\n".join(["source,target", *rows, ""]))
        for emit in "members", "dropped", "assignment":
            for suffix in "txt", "csv", "tsv", "json", "parquet":
                arguments = ["mis", f"{kind}.csv", "--distance", "2", "--emit", emit, "-o", f"{kind}-{emit}.{suffix}"]
                subprocess.run([sys.executable, "-P", "-m", "gpuruling", *arguments], check=True)


if __name__ == "__main__":
    os.makedirs(sys.argv[1], exist_ok=True)
    os.chdir(sys.argv[1])
    write_pickles()
    write_answers()

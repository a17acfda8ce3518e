"""What `solve`, `mis`, `verify` and `compare` do with their flags."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import time
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import typer

from ..algorithms import ALGORITHMS
from ..arguments import known_name, memory_size
from ..backend import load_backend, load_host_backend
from ..errors import InputError
from ..graph.indexed import IndexedGraph
from ..graph.labels import TextLabels
from ..io import read_file
from ..io.input import name_of
from ..io.options import Reading
from ..io.priority_file import read_priorities
from ..io.set_file import HEADERS, read_labels, write_answer
from ..io.writing import opened_for_writing
from ..result import RulingSet
from ..solve import ruling_set, streams_the_same_set
from ..streams.budget import Budget
from ..streams.edge_stream import scan
from ..streams.opening import open_stream, would_not_fit
from ..streams.stream import Stream
from ..verification import verify
from .choices import how_to_solve
from .messages import closed_pipe_allowed, show, tell

Flags = dict[str, Any]
INPUTS = "file", "members", "include", "exclude", "priority"


def reading_of(given: Flags) -> Reading:
    return Reading(*(given.get(name) for name in ("format", "columns", "where", "header", "signs")))


def where_to_run(given: Flags) -> Flags:
    return {name: given[name] for name in ("backend", "threads", "memory")}


def solve(given: Flags, alpha: int, beta: int) -> None:
    _check_files(given)
    how, emitted = how_to_solve(given) | where_to_run(given), known_name("emit", given["emit"], HEADERS)
    # A wrong option should not wait for a large file.
    empty_lists: Flags = {name: {} for name in ("include", "priority") if given[name]}
    ruling_set([], beta, alpha=alpha, **how, **empty_lists)
    algorithm = ALGORITHMS[given["algorithm"]]
    may_stream = streams_the_same_set(algorithm, alpha, given["order"], bool(given["priority"]), how.get("model"))
    if given["stream"] or given["scheduler"]:
        algorithm.check_streams(how.get("model"), ALGORITHMS.values())

    with _cluster(given["scheduler"]):
        graph, understood_as = _graph(given, may_stream, algorithm.bytes_per_vertex)
        lists = _label_lists(given, graph)
        started = time.perf_counter()
        result = ruling_set(graph, beta, alpha=alpha, **how, **lists)
        seconds, source = time.perf_counter() - started, graph.source
        streamed = (
            f", streamed in {source.passes} pass{'es' * (source.passes != 1)}" if isinstance(source, Stream) else ""
        )
        if not (verdict := verify(result._graph, result, beta, alpha=alpha, **where_to_run(given))):
            tell(f"error: {result.algorithm} gave a set that is not valid, which is a bug in gpuruling: {verdict}")
            raise typer.Exit(1)
        if given["output"] != "-" or not given["as_json"]:
            with closed_pipe_allowed():
                write_answer(given["output"], emitted, _columns(result, emitted), is_raw=given["raw_csv"])

    if given["as_json"]:
        cost = None if result.cost is None else result.cost.to_dict()
        facts = {"size": len(result), "seconds": seconds, "backend": result.backend, "cost": cost}
        show(
            json.dumps(
                facts | {"algorithm": result.algorithm, "alpha": alpha, "beta": beta, "streamed": bool(streamed)}
            )
        )
    tell(f"read {graph.n:,} vertices and {source.rows:,} rows ({understood_as}){streamed}")
    tell(f"verified {verdict}, found by {result.algorithm} on {result.backend} in {seconds:.3f} s")
    if result.cost is not None and not given["as_json"]:
        for line in str(result.cost).splitlines():
            tell(line)


def check(given: Flags) -> None:
    _check_files(given)
    emitted = known_name("emit", given["emit"], HEADERS)
    with _cluster(given["scheduler"]):
        graph, _ = _graph(given, may_stream=True, bytes_per_vertex=Budget.bytes_per_vertex)
        lists = _label_lists(given, graph)
        labels, listed = read_labels(given["members"], isinstance(graph.labels, TextLabels), is_raw=given["raw_csv"])
        if (listed or emitted) == "dropped":
            host = load_host_backend()
            others = graph.steps(host, exclude=lists.get("exclude")).vertices
            others = others & ~graph.set_at(graph.indices_of(labels, given["members"]), host)
            labels = graph.labels.as_list(others.nonzero()[0])
        verdict = verify(graph, labels, given["beta"], alpha=given["alpha"], **lists, **where_to_run(given))
    show(str(verdict) if verdict else f"not valid: {verdict}")
    if not verdict:
        raise typer.Exit(1)


def compare(given: Flags) -> None:
    from ..report import comparison, drawing

    _check_files(given | {"output": given["html"] or "-"})
    if given["html"]:
        drawing.matplotlib("figure")  # if it is missing, say so first
    names = "alpha", "k", "constants", "seed", "backend", "threads", "memory"
    graph = read_file(given["file"], load_host_backend(given["threads"]), reading_of(given)).graph
    compared = comparison.compare(
        graph, given["beta"], **{name: given[name] for name in names if given[name] is not None}
    )
    compared._name = os.path.basename(name_of(given["file"]))
    if given["html"] != "-":
        show(str(compared))
    if given["html"]:
        with closed_pipe_allowed(), opened_for_writing(given["html"]) as file:
            file.write(compared.to_html().encode())


def _graph(given: Flags, may_stream: bool, bytes_per_vertex: int) -> tuple[IndexedGraph, str]:
    """Every command reads its graph here, so that `verify` sees what `solve` saw."""
    file, reading, memory = given["file"], reading_of(given), memory_size(given["memory"])
    name, threads = given["backend"], given["threads"]
    backend = load_host_backend(threads) if name in ("auto", "cuda") else load_backend(name, threads)
    is_told_to = given["stream"] or any(given[flag] is not None for flag in ("vertices", "rows", "signs"))
    if given["scheduler"]:
        from ..streams.file_parts import file_partitions

        if given["vertices"] is not None or given["rows"] is not None:
            raise InputError("--vertices and --rows do not apply with --scheduler, whose first pass counts both")
        edges: Any = file_partitions(file, reading)
    elif is_told_to or (may_stream and would_not_fit(file, reading, memory)):
        options = {name: getattr(reading, name) for name in ("format", "columns", "where", "header", "signs")}
        edges = scan(file, **options, n=given["vertices"], m=given["rows"])
    else:
        return read_file(file, backend, reading)
    how: Flags = {"workers": (name, threads), "progress": sys.stderr.isatty(), "must_know_all": "members" in given}
    graph = open_stream(edges, backend, Budget(memory, bytes_per_vertex), **how)
    assert isinstance(graph.source, Stream)
    return graph, graph.source.description


def _label_lists(given: Flags, graph: IndexedGraph) -> Flags:
    are_text = isinstance(graph.labels, TextLabels)
    lists: Flags = {
        name: read_labels(given[name], are_text, is_raw=given["raw_csv"])[0]
        for name in ("include", "exclude")
        if given.get(name)
    }
    return lists | ({"priority": read_priorities(given["priority"], are_text)} if given.get("priority") else {})


def _columns(result: RulingSet, emitted: str) -> list[Any]:
    if emitted == "assignment":
        return [result.labels, *result.assignment()]
    return [result.vertices if emitted == "members" else result.dropped]


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[None]:
    if not address:
        yield
        return
    try:
        client = import_module("distributed").Client(address, timeout=10)
    except ImportError:
        raise InputError('--scheduler needs Dask: from a checkout of gpuruling, run pip install ".[dask]"') from None
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    with client:
        yield


def _check_files(given: Flags) -> None:
    inputs = [given[name] for name in INPUTS if given.get(name)]
    if inputs.count("-") > 1:
        raise InputError("two inputs cannot both be standard input")
    output = given.get("output", "-")
    for file in inputs if output != "-" else []:
        is_within = os.path.isdir(file) and os.path.realpath(output).startswith(os.path.realpath(file) + os.sep)
        is_same = (
            os.path.isfile(output)
            and (file == "-" or os.path.exists(file))
            and os.path.samestat(os.fstat(0) if file == "-" else os.stat(file), os.stat(output))
        )
        if is_within or is_same:
            raise InputError(f"{output}: the output would replace the input" + ", or become a part of it" * is_within)

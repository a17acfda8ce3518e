"""The commands. Labels go to standard output, and summaries to standard error."""

from __future__ import annotations

import json
import os
import time
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .. import __version__, verification
from ..algorithms import ALGORITHMS
from ..arguments import whole_number
from ..backend import load_backend, load_host_backend
from ..errors import InputError
from ..graph import generators
from ..graph.graph import Graph
from ..io import GraphFile, read_file
from ..io.set_file import read_set, write_set
from ..io.writing import write_graph
from ..solve import ruling_set
from . import options as o
from .choices import how_to_solve
from .messages import closed_pipe_allowed, show, tell

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        show(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Ruling sets and maximal independent sets of large graphs."""


@app.command()
def solve(
    context: typer.Context,
    file: o.File,
    beta: o.Beta = 2,
    alpha: o.Alpha = 2,
    algorithm: o.AlgorithmName = "greedy",
    constants: o.Constants = None,
    ids: o.Ids = None,
    batch: o.Batch = None,
    model: o.ModelName = None,
    k: o.Machines = None,
    bandwidth: o.Bandwidth = None,
    routing: o.Routing = None,
    epsilon: o.Epsilon = None,
    total: o.Total = None,
    memory_factor: o.MemoryFactor = None,
    order: o.Order = "random",
    seed: o.Seed = 0,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    backend: o.BackendName = "auto",
    threads: o.Threads = None,
    memory: o.Memory = None,
    output: o.Output = "-",
    as_json: o.Json = False,
) -> None:
    """Find and verify a ruling set, and print its members."""
    _solve(context.params, alpha, beta)


@app.command()
def mis(
    context: typer.Context,
    file: o.File,
    distance: Annotated[int, Option(help="No two members are within this many hops.")] = 1,
    algorithm: o.AlgorithmName = "greedy",
    constants: o.Constants = None,
    ids: o.Ids = None,
    batch: o.Batch = None,
    model: o.ModelName = None,
    k: o.Machines = None,
    bandwidth: o.Bandwidth = None,
    routing: o.Routing = None,
    epsilon: o.Epsilon = None,
    total: o.Total = None,
    memory_factor: o.MemoryFactor = None,
    order: o.Order = "random",
    seed: o.Seed = 0,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    backend: o.BackendName = "auto",
    threads: o.Threads = None,
    memory: o.Memory = None,
    output: o.Output = "-",
    as_json: o.Json = False,
) -> None:
    """Find and verify a maximal independent set, and print its members."""
    _solve(context.params, alpha=whole_number("distance", distance, 1) + 1, beta=distance)


@app.command()
def verify(
    context: typer.Context,
    file: o.File,
    members: Annotated[str, Argument(metavar="SET", help="A file with one label a line.")],
    beta: o.Beta = 2,
    alpha: o.Alpha = 2,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    backend: o.BackendName = "auto",
    threads: o.Threads = None,
    memory: o.Memory = None,
) -> None:
    """Check a set. Exit with 1 and name the fault if it is not valid."""
    if file == members == "-":
        raise InputError("FILE and SET cannot both be standard input")
    graph = _read(context.params).graph
    verdict = verification.verify(
        graph, read_set(members, graph), beta, alpha=alpha, backend=backend, threads=threads, memory=memory
    )
    show(str(verdict) if verdict else f"not valid: {verdict}")
    if not verdict:
        raise typer.Exit(1)


@app.command()
def info(
    context: typer.Context,
    file: o.File,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    as_json: o.Json = False,
) -> None:
    """Describe a graph file."""
    read = _read(context.params)
    graph = Graph._of(read.graph, load_host_backend())
    degrees = graph._degrees()
    facts = {
        "vertices": graph.n,
        "edges": graph.m,
        "max_degree": int(degrees.max(initial=0)),
        "isolated": int((degrees == 0).sum()),
        "read_as": read.understood_as,
    }
    show(json.dumps(facts) if as_json else "\n".join(f"{name:<12}{value}" for name, value in facts.items()))


@app.command()
def generate(
    kind: Annotated[str, Argument(metavar="KIND", help=f"{', '.join(generators.KINDS)}.")],
    vertices: Annotated[int | None, Option("--vertices", "-n", help="Some kinds round it.")] = None,
    degree: Annotated[float | None, Option(help="The mean degree, before repeats merge.")] = None,
    p: Annotated[float | None, Option("--p", "-p", help="For gnp: the probability of an edge.")] = None,
    seed: o.Seed = 0,
    output: o.Output = "-",
) -> None:
    """Write a generated graph: Matrix Market for .mtx, CSV for .csv, else an edge list; .gz compresses."""
    n, pairs = generators.generate(kind, vertices, degree, p, seed)
    with closed_pipe_allowed():
        write_graph(output, n, pairs)
    tell(f"{kind}: {n:,} vertices, {len(pairs):,} rows")


@app.command()
def algorithms() -> None:
    """List the algorithms with what each gives, its source and its models."""
    show("\n".join(f"{a.name:<19}{a.gives:<40}{a.source:<24}{a.model_names}" for a in ALGORITHMS.values()))


@app.command()
def doctor() -> None:
    """Report versions and devices, and test each backend. Exit with 1 if one disagrees with NumPy."""
    from . import doctor

    if not doctor.report():
        raise typer.Exit(1)


def _read(given: dict[str, Any]) -> GraphFile:
    """Every command reads its graph here, so that `verify` sees what `solve` saw."""
    name, threads = given.get("backend", "auto"), given.get("threads")
    backend = load_host_backend(threads) if name in ("auto", "cuda") else load_backend(name, threads)
    return read_file(given["file"], backend, given["format"], given["columns"], given["where"], given["header"])


def _solve(given: dict[str, Any], alpha: int, beta: int) -> None:
    file, output = given["file"], given["output"]
    _refuse_to_replace(file, output)
    where_to_run = {name: given[name] for name in ("backend", "threads", "memory")}
    how = how_to_solve(given)
    # A wrong option should not wait for a large file.
    ruling_set([], beta, alpha=alpha, **how, **where_to_run)

    read = _read(given)
    started = time.perf_counter()
    result = ruling_set(read.graph, beta, alpha=alpha, **how, **where_to_run)
    seconds = time.perf_counter() - started
    verdict = verification.verify(result._graph, result, beta, alpha=alpha, **where_to_run)
    if not verdict:
        tell(f"error: {result.algorithm} gave a set that is not valid, which is a bug in gpuruling: {verdict}")
        raise typer.Exit(1)

    if output != "-" or not given["as_json"]:
        with closed_pipe_allowed():
            write_set(output, result.vertices)
    if given["as_json"]:
        cost = None if result.cost is None else result.cost.to_dict()
        facts = {"size": len(result), "seconds": seconds, "backend": result.backend, "cost": cost}
        show(json.dumps(facts | {"algorithm": result.algorithm, "alpha": alpha, "beta": beta}))
    tell(f"read {read.graph.n:,} vertices and {read.graph.source.rows:,} rows ({read.understood_as})")
    tell(f"verified {verdict}, found by {result.algorithm} on {result.backend} in {seconds:.3f} s")
    if result.cost is not None and not given["as_json"]:
        for line in str(result.cost).splitlines():
            tell(line)


def _refuse_to_replace(file: str, output: str) -> None:
    if output == "-" or not os.path.isfile(output) or not (file == "-" or os.path.exists(file)):
        return
    if os.path.samestat(os.fstat(0) if file == "-" else os.stat(file), os.stat(output)):
        raise InputError(f"{output}: the output would replace the input")

"""The commands. Labels go to standard output, and summaries to standard error."""

from __future__ import annotations

import json
from typing import Annotated

import typer
from typer import Argument, Option

from .. import __version__
from ..algorithms import ALGORITHMS
from ..arguments import whole_number
from ..backend import load_host_backend
from ..graph import generators
from ..graph.graph import Graph
from ..io import read_file
from ..io.writing import write_graph
from . import options as o
from . import solving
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
    sketch_size: o.SketchSize = None,
    model: o.ModelName = None,
    k: o.Machines = None,
    bandwidth: o.Bandwidth = None,
    routing: o.Routing = None,
    epsilon: o.Epsilon = None,
    total: o.Total = None,
    memory_factor: o.MemoryFactor = None,
    order: o.Order = "random",
    priority: o.Priority = None,
    include: o.Include = None,
    exclude: o.Exclude = None,
    seed: o.Seed = 0,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    backend: o.BackendName = "auto",
    threads: o.Threads = None,
    memory: o.Memory = None,
    stream: o.Stream = False,
    vertices: o.Vertices = None,
    rows: o.Rows = None,
    signs: o.Signs = None,
    scheduler: o.Scheduler = None,
    raw_csv: o.RawCsv = False,
    emit: o.Emit = "members",
    output: o.Output = "-",
    as_json: o.Json = False,
) -> None:
    """Find and verify a ruling set, and print its members."""
    solving.solve(context.params, alpha, beta)


@app.command()
def mis(
    context: typer.Context,
    file: o.File,
    distance: Annotated[int, Option(help="No two members are within this many hops.")] = 1,
    algorithm: o.AlgorithmName = "greedy",
    constants: o.Constants = None,
    ids: o.Ids = None,
    batch: o.Batch = None,
    sketch_size: o.SketchSize = None,
    model: o.ModelName = None,
    k: o.Machines = None,
    bandwidth: o.Bandwidth = None,
    routing: o.Routing = None,
    epsilon: o.Epsilon = None,
    total: o.Total = None,
    memory_factor: o.MemoryFactor = None,
    order: o.Order = "random",
    priority: o.Priority = None,
    include: o.Include = None,
    exclude: o.Exclude = None,
    seed: o.Seed = 0,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    backend: o.BackendName = "auto",
    threads: o.Threads = None,
    memory: o.Memory = None,
    stream: o.Stream = False,
    vertices: o.Vertices = None,
    rows: o.Rows = None,
    signs: o.Signs = None,
    scheduler: o.Scheduler = None,
    raw_csv: o.RawCsv = False,
    emit: o.Emit = "members",
    output: o.Output = "-",
    as_json: o.Json = False,
) -> None:
    """Find and verify a maximal independent set, and print its members."""
    solving.solve(context.params, alpha=whole_number("distance", distance, 1) + 1, beta=distance)


@app.command()
def verify(
    context: typer.Context,
    file: o.File,
    members: Annotated[str, Argument(metavar="SET", help="The labels, or whatever solve wrote.")],
    beta: o.Beta = 2,
    alpha: o.Alpha = 2,
    exclude: o.Exclude = None,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    backend: o.BackendName = "auto",
    threads: o.Threads = None,
    memory: o.Memory = None,
    stream: o.Stream = False,
    vertices: o.Vertices = None,
    rows: o.Rows = None,
    signs: o.Signs = None,
    scheduler: o.Scheduler = None,
    raw_csv: o.RawCsv = False,
    emit: Annotated[str, Option(help="What solve wrote. Needed for dropped, if that is text or JSON.")] = "members",
) -> None:
    """Check a set. Exit with 1 and name the fault if it is not valid."""
    solving.check(context.params)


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
    read = read_file(file, load_host_backend(), solving.reading_of(context.params))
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
def compare(
    context: typer.Context,
    file: o.File,
    beta: o.Beta = 2,
    alpha: o.Alpha = 2,
    k: o.Machines = None,
    constants: o.Constants = None,
    seed: o.Seed = 0,
    format: o.Format = None,
    columns: o.Columns = None,
    where: o.Where = None,
    header: o.Header = None,
    backend: o.BackendName = "auto",
    threads: o.Threads = None,
    memory: o.Memory = None,
    html: Annotated[str | None, Option(metavar="OUT", help="Also write a page with the table and plots.")] = None,
) -> None:
    """Run every algorithm that fits under each of its models, and print sizes and costs."""
    solving.compare(context.params)


@app.command()
def generate(
    kind: Annotated[str, Argument(metavar="KIND", help=f"{', '.join(generators.KINDS)}.")],
    vertices: Annotated[int | None, Option("--vertices", "-n", help="Some kinds round it.")] = None,
    degree: Annotated[float | None, Option(help="The mean degree, before repeats merge.")] = None,
    p: Annotated[float | None, Option("--p", "-p", help="For gnp: the probability of an edge.")] = None,
    seed: o.Seed = 0,
    output: o.Output = "-",
) -> None:
    """Write a generated graph: .mtx, .csv, .npy, .parquet or else an edge list; .gz compresses."""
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

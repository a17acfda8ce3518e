"""The commands. Labels go to standard output, and summaries to standard error."""

from __future__ import annotations

import json
import os
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ..algorithms import ALGORITHMS
from ..api.graph import as_graph
from ..ground import VERSION
from ..ground.arguments import whole_number
from ..ground.errors import InputError
from ..inputs.generated import generators
from ..inputs.reader import changed_copy
from ..outputs.files import write_graph
from . import solving
from .messages import closed_pipe_allowed, show, tell
from .options import GROUPS, FileNames, OptionsOnce, takes
from .reading import input_in

FULL_REPORT = "gpuruling-doctor.txt"

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode="rich")


def examples(*commands: str) -> str:
    return "\n\n".join(["Examples:", *(f"gpuruling {command}" for command in commands)])


def _show_version(asked: bool) -> None:
    if asked:
        show(VERSION)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Ruling sets and maximal independent sets of large graphs."""


@app.command(
    cls=OptionsOnce,
    epilog=examples(
        "solve graph.mtx --beta 3 -o members.txt", "solve graph.txt --algorithm low_message --model congest"
    ),
)
@takes(*GROUPS, but=["distance", "html"])
def solve(files: FileNames, **given: Any) -> None:
    """Find and verify a ruling set, and print its members."""
    solving.solve(files, given, given["alpha"], given["beta"])


@app.command(
    cls=OptionsOnce,
    epilog=examples(
        "mis pairs.parquet --priority quality.csv --emit dropped -o dropped.parquet",
        "mis king.kin king.kin0 --where 'Kinship>0.0884' --emit dropped --output-format plink",
        "mis minhash.parquet --buckets id band+hash --emit dropped",
        "mis sightings.csv --points lon,lat --radius 10km --priority year --emit rows",
    ),
)
@takes(*GROUPS, but=["alpha", "beta", "html"])
def mis(files: FileNames, **given: Any) -> None:
    """Find and verify a maximal independent set, and print its members."""
    solving.solve(files, given, whole_number("distance", given["distance"], 1) + 1, given["distance"])


@app.command(
    cls=OptionsOnce,
    epilog=examples("verify graph.mtx members.txt --beta 3", "verify pairs.csv dropped.txt --beta 1 --emit dropped"),
)
@takes("alpha", "beta", "exclude", "items", "item_column", "Reading", "emit", "raw_csv", "Large files")
def verify(
    files: FileNames,
    members: Annotated[str, Argument(metavar="SET", help="The labels, or whatever solve wrote.")],
    **given: Any,
) -> None:
    """Check a set. Exit with 1 and name the fault if it is not valid."""
    solving.check(files, given | {"members": members})


@app.command(cls=OptionsOnce, epilog=examples("info pairs.csv --where 'score>0.8'"))
@takes("Reading", "as_json")
def info(files: FileNames, **given: Any) -> None:
    """Describe a graph file."""
    graph = as_graph(input_in(files, given))
    degrees = graph._indexed.source.csr.degrees
    facts = {
        "vertices": graph.n,
        "edges": graph.m,
        "max_degree": int(degrees.max(initial=0)),
        "isolated": int((degrees == 0).sum()),
        "read_as": graph._indexed.read_as,
    }
    show(json.dumps(facts) if given["as_json"] else "\n".join(f"{name:<12}{value}" for name, value in facts.items()))


@app.command(cls=OptionsOnce, epilog=examples("compare graph.txt --beta 3 --html comparison.html"))
@takes("alpha", "beta", "seed", "Reading", "html", "memory", "backend", "threads", "constants", "k")
def compare(files: FileNames, **given: Any) -> None:
    """Run every algorithm that fits under each of its models, and print sizes and costs."""
    solving.compare(files, given)


@app.command(cls=OptionsOnce, epilog=examples("generate kron -n 100000 -o graph.parquet"))
@takes("seed", "output")
def generate(
    kind: Annotated[str, Argument(metavar="KIND", help=f"{', '.join(generators.KINDS)}.")],
    vertices: Annotated[int | None, Option("--vertices", "-n", help="Some kinds round it.")] = None,
    degree: Annotated[float | None, Option(help="The mean degree, before repeats merge.")] = None,
    p: Annotated[float | None, Option("--p", "-p", help="For gnp: the probability of an edge.")] = None,
    **given: Any,
) -> None:
    """Write a generated graph: .mtx, .csv, .npy, .parquet or else an edge list; .gz compresses."""
    n, pairs = generators.generate(kind, vertices, degree, p, given["seed"])
    with closed_pipe_allowed():
        write_graph(given["output"], n, pairs)
    tell(f"{kind}: {n:,} vertices, {len(pairs):,} rows")


@app.command()
def algorithms() -> None:
    """List the algorithms with what each gives, its source and its models."""
    show("\n".join(f"{a.name:<19}{a.gives:<40}{a.source:<24}{a.model_names}" for a in ALGORITHMS.values()))


@app.command()
def doctor(
    full: Annotated[
        bool, Option("--full", help="Also run every algorithm on the GPU, and time it. Takes minutes.")
    ] = False,
    output: Annotated[
        str | None, Option("--output", "-o", help=f"A file for the report; with --full, {FULL_REPORT} by default.")
    ] = None,
) -> None:
    """Report versions and devices, and test each backend. Exit with 1 if one disagrees with another."""
    from .doctor import report

    output = output or (FULL_REPORT if full else None)
    try:
        file = open(output or os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None
    with file:

        def show_and_write(text: str) -> None:
            show(text)
            print(text, file=file, flush=True)  # a crash leaves the report up to there

        passed = report(show_and_write, is_full=full)
    if output:
        tell(f"wrote {output}; attach it to an issue")
    if not passed:
        raise typer.Exit(1)


def app_for(names: list[str]) -> typer.Typer:
    """With the named command alone, as Typer takes time for each option of each."""
    named = [command for command in app.registered_commands if getattr(command.callback, "__name__", "") in names]
    return changed_copy(app, registered_commands=named or app.registered_commands)

"""The commands. Labels go to standard output, and summaries to standard error."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable
from typing import Any

import click

from ..algorithms import ALGORITHMS
from ..api.graph import as_graph
from ..ground import VERSION
from ..ground.arguments import whole_number
from ..ground.errors import InputError
from ..inputs.generated import generators
from ..outputs.files import write_graph
from . import solving
from .messages import closed_pipe_allowed, show, tell
from .options import GROUPS, Command, Flag, Option, takes
from .reading import input_in

FULL_REPORT = "gpuruling-doctor.txt"
FILES = click.Argument(["files"], metavar="FILE...", nargs=-1, required=True, callback=lambda _, __, names: list(names))


@click.group()
@click.version_option(VERSION, message="%(version)s", help="Print the version.")
def app() -> None:
    """Ruling sets and maximal independent sets of large graphs."""


def command(parameters: list[click.Parameter], *examples: str, note: str = "") -> Callable[[Any], click.Command]:
    note = "A FILE may be a glob or a folder of Parquet parts; - is standard input." * (FILES in parameters) + note
    shown = "".join(f"  gpuruling {example}\n" for example in examples)
    epilog = f"\n{note}\n" * bool(note) + f"\nExamples:\n{shown}" * bool(shown)
    return app.command(cls=Command, params=parameters, epilog=epilog)


@command(
    [FILES, *takes(*GROUPS, but=["distance", "html"])],
    "solve graph.mtx --beta 3 -o members.txt",
    "solve graph.txt --algorithm low_message --model congest",
)
def solve(files: list[str], **given: Any) -> None:
    """Find and verify a ruling set, and print its members."""
    solving.solve(files, given, given["alpha"], given["beta"])


@command(
    [FILES, *takes(*GROUPS, but=["alpha", "beta", "html"])],
    "mis pairs.parquet --priority quality.csv --emit dropped -o dropped.parquet",
    "mis king.kin king.kin0 --where 'Kinship>0.0884' --algorithm largest --emit dropped --output-format plink",
    "mis minhash.parquet --buckets id band+hash --emit dropped",
    "mis sightings.csv --points lon,lat --radius 10km --priority year --emit rows",
)
def mis(files: list[str], **given: Any) -> None:
    """Find and verify a maximal independent set, and print its members."""
    solving.solve(files, given, whole_number("distance", given["distance"], 1) + 1, given["distance"])


@command(
    [
        FILES,
        click.Argument(["members"], metavar="SET"),
        *takes("alpha", "beta", "exclude", "items", "item_column", "Reading", "emit", "raw_csv", "Large files"),
    ],
    "verify graph.mtx members.txt --beta 3",
    "verify pairs.csv dropped.txt --beta 1 --emit dropped",
    note="\nSET has the labels, or whatever solve wrote.",
)
def verify(files: list[str], **given: Any) -> None:
    """Check a set. Exit with 1 and name the fault if it is not valid."""
    solving.check(files, given)


@command([FILES, *takes("Reading", "as_json")], "info pairs.csv --where 'score>0.8'")
def info(files: list[str], **given: Any) -> None:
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


@command(
    [FILES, *takes("alpha", "beta", "seed", "Reading", "html", "memory", "backend", "threads", "constants", "k")],
    "compare graph.txt --beta 3 --html comparison.html",
)
def compare(files: list[str], **given: Any) -> None:
    """Run every algorithm that fits under each of its models, and print sizes and costs."""
    solving.compare(files, given)


@command(
    [
        click.Argument(["kind"]),
        Option(Flag("vertices", int, None, "Some kinds round it.", spellings=("--vertices", "-n"))),
        Option(Flag("degree", float, None, "The mean degree, before repeats merge.")),
        Option(Flag("p", float, None, "For gnp: the probability of an edge.", spellings=("--p", "-p"))),
        *takes("seed", "output"),
    ],
    "generate kron -n 100000 -o graph.parquet",
    note=f"KIND is one of {', '.join(generators.KINDS)}.",
)
def generate(kind: str, vertices: int | None, degree: float | None, p: float | None, **given: Any) -> None:
    """Write a generated graph: .mtx, .csv, .npy, .parquet or else an edge list; .gz compresses."""
    n, pairs = generators.generate(kind, vertices, degree, p, given["seed"])
    with closed_pipe_allowed():
        write_graph(given["output"], n, pairs)
    tell(f"{kind}: {n:,} vertices, {len(pairs):,} rows")


@command([])
def algorithms() -> None:
    """List the algorithms with what each gives, its source and its models."""
    show("\n".join(f"{a.name:<19}{a.gives:<40}{a.source:<24}{a.model_names}" for a in ALGORITHMS.values()))


@command(
    [
        Option(Flag("full", bool, False, "Also run every algorithm on the GPU, and time it. Takes minutes.")),
        Option(
            Flag("output", str, None, f"A file for the report; with --full, {FULL_REPORT}.", "OUT", ("--output", "-o"))
        ),
    ]
)
def doctor(full: bool, output: str | None) -> None:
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
        sys.exit(1)

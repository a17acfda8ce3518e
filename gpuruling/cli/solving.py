"""What `solve`, `mis`, `verify` and `compare` do with their flags."""

from __future__ import annotations

import contextlib
import json
import os
import sys
from collections.abc import Iterator
from importlib import import_module

import typer

from ..api.reading import EdgeStream
from ..api.result import RulingSet
from ..api.solve import ruling_set
from ..api.verification import verify
from ..ground.arguments import known_name
from ..ground.devices import Array
from ..ground.errors import InputError
from ..inputs.files.lists import HEADERS, ListFile
from ..inputs.input import Indexed
from ..inputs.options import Reading
from ..inputs.paths import Paths
from ..inputs.streams.partitions import OnWorkers
from ..outputs.answers import write_answer
from ..outputs.drawing import matplotlib
from ..outputs.files import opened_for_writing
from .choices import how_to_solve
from .messages import closed_pipe_allowed, show, tell
from .options import Flags

INPUTS = "members", "include", "exclude", "priority"


def paths_of(file: str, given: Flags) -> Paths:
    return Paths(file, Reading(*(given.get(name) for name in ("format", "columns", "where", "header", "signs"))))


def solve(file: str, given: Flags, alpha: int, beta: int) -> None:
    _check_files(file, given)
    how, emitted = (
        how_to_solve(given) | _where_to_run(given) | _lists(given),
        known_name("emit", given["emit"], HEADERS),
    )
    with _cluster(given["scheduler"]):
        result = ruling_set(_input(file, given), beta, alpha=alpha, progress=sys.stderr.isatty(), **how)
        plan, vertices, source, read_as, seconds = result._summary
        passes = f", {source.passes} pass{'es' * (source.passes != 1)}" * (plan.form == "streamed")
        if not (verdict := verify(Indexed(result._graph), result, beta, alpha=alpha, **_where_to_run(given))):
            tell(f"error: {result.algorithm} gave a set that is not valid, which is a bug in gpuruling: {verdict}")
            raise typer.Exit(1)
        if given["output"] != "-" or not given["as_json"]:
            with closed_pipe_allowed():
                write_answer(given["output"], emitted, _columns(result, emitted), is_raw=given["raw_csv"])

    if given["as_json"]:
        cost = None if result.cost is None else result.cost.to_dict()
        facts = {"size": len(result), "seconds": seconds, "backend": result.backend, "cost": cost}
        show(
            json.dumps(facts | {"algorithm": result.algorithm, "alpha": alpha, "beta": beta, "streamed": bool(passes)})
        )
    tell(f"read {vertices:,} vertices and {source.rows:,} rows ({read_as})")
    tell(f"plan: {plan}{passes}")
    tell(f"verified {verdict}, found by {result.algorithm} in {seconds:.3f} s")
    if result.cost is not None and not given["as_json"]:
        for line in str(result.cost).splitlines():
            tell(line)


def check(file: str, given: Flags) -> None:
    _check_files(file, given)
    are_dropped = known_name("emit", given["emit"], HEADERS) == "dropped"
    members = ListFile(given["members"], given["members"], given["raw_csv"], are_dropped)
    with _cluster(given["scheduler"]):
        verdict = verify(
            _input(file, given), members, given["beta"], alpha=given["alpha"], **_lists(given), **_where_to_run(given)
        )
    show(str(verdict) if verdict else f"not valid: {verdict}")
    if not verdict:
        raise typer.Exit(1)


def compare(file: str, given: Flags) -> None:
    from ..report import comparison

    _check_files(file, given | {"output": given["html"] or "-"})
    if given["html"]:
        matplotlib("figure")  # if it is missing, say so first
    names = "alpha", "k", "constants", "seed", "backend", "threads", "memory"
    compared = comparison.compare(
        paths_of(file, given), given["beta"], **{name: given[name] for name in names if given[name] is not None}
    )
    compared._name = os.path.basename(compared._name)
    if given["html"] != "-":
        show(str(compared))
    if given["html"]:
        with closed_pipe_allowed(), opened_for_writing(given["html"]) as page:
            page.write(compared.to_html().encode())


def _input(file: str, given: Flags) -> object:
    paths, n, m = paths_of(file, given), given["vertices"], given["rows"]
    if given["scheduler"] and (n, m) != (None, None):
        raise InputError("--vertices and --rows do not apply with --scheduler, whose first pass counts both")
    if given["scheduler"]:
        return OnWorkers(paths)
    return EdgeStream(paths, n=n, m=m) if given["stream"] or (n, m, given["signs"]) != (None, None, None) else paths


def _where_to_run(given: Flags) -> Flags:
    return {name: given[name] for name in ("backend", "threads", "memory")}


def _lists(given: Flags) -> Flags:
    names = [name for name in ("include", "exclude", "priority") if given.get(name)]
    return {name: ListFile(name, given[name], given["raw_csv"]) for name in names}


def _columns(result: RulingSet, emitted: str) -> list[Array]:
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


def _check_files(file: str, given: Flags) -> None:
    inputs = [file, *(given[name] for name in INPUTS if given.get(name))]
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

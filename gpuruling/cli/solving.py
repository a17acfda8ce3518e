"""What `solve`, `mis`, `verify` and `compare` do with their flags."""

from __future__ import annotations

import contextlib
import json
import os
import sys
from collections.abc import Iterator, Mapping

from ..algorithms import ALGORITHMS
from ..api.solve import ruling_set
from ..api.verification import verify
from ..ground.arguments import known_name
from ..ground.errors import InputError, import_extra
from ..inputs.files.lists import ListFile
from ..inputs.input import Indexed
from ..inputs.paths import expanded_paths
from ..labels.listing import Listing
from ..outputs.drawing import matplotlib
from ..outputs.files import opened_for_writing
from .choices import how_to_solve
from .emitting import check_output, emit
from .messages import closed_pipe_allowed, show, tell
from .options import Flags
from .reading import input_in, lists_beside

EMITTED = "members", "dropped", "assignment", "rows"


def solve(files: list[str], given: Flags, alpha: int, beta: int) -> None:
    _check_files(files, given)
    known_name("emit", given["emit"], EMITTED)
    check_output(given)
    how, graph = how_to_solve(given) | _where_to_run(given), input_in(files, given)
    lists: Flags = lists_beside(graph, files, given)
    with _cluster(given["scheduler"]):
        result = ruling_set(graph, beta, alpha=alpha, progress=sys.stderr.isatty(), **how, **lists)
        plan, read, seconds = result._summary
        source = read.source
        passes = f", {source.passes} pass{'es' * (source.passes != 1)}" * (plan.form == "streamed")
        if not (verdict := verify(Indexed(result._graph), result, beta, alpha=alpha, **_where_to_run(given))):
            tell(f"error: {result.algorithm} gave a set that is not valid, which is a bug in gpuruling: {verdict}")
            sys.exit(1)
        if given["output"] != "-" or not given["as_json"]:
            with closed_pipe_allowed():
                emit(result, given, lists.get("items", graph))

    if given["as_json"]:
        cost = None if result.cost is None else result.cost.to_dict()
        facts = {"size": len(result), "seconds": seconds, "backend": result.backend, "cost": cost}
        facts["is_optimal"] = result.is_optimal
        show(
            json.dumps(facts | {"algorithm": result.algorithm, "alpha": alpha, "beta": beta, "streamed": bool(passes)})
        )
    rows = "" if graph.form == "implied" else f" and {source.rows:,} rows"
    tell(f"read {read.n:,} vertices{rows} ({read.read_as})")
    _tell_of_strangers(lists)
    tell(f"plan: {plan}{passes}")
    tell(f"verified {verdict}, found by {result.algorithm} in {seconds:.3f} s")
    if "effort" in ALGORITHMS[result.algorithm].options:
        tell("it is proved optimal" if result.is_optimal else "it is not proved optimal; more --effort may do better")
    if (
        result._graph.labels.has_families
        and given["output_format"] != "plink"
        and given["emit"] in ("members", "dropped")
    ):
        tell("the ids have families, without which PLINK passes over a list: --output-format plink writes one for it")
    if result.cost is not None and not given["as_json"]:
        for line in str(result.cost).splitlines():
            tell(line)


def check(files: list[str], given: Flags) -> None:
    _check_files(files, given)
    if given["points"] and given["emit"] == "rows":
        raise InputError("the kept rows do not say which points they were; verify the members, which are row numbers")
    members, graph = ListFile(given["members"], given["members"], is_raw=given["raw_csv"]), input_in(files, given)
    lists: Flags = lists_beside(graph, files, given)
    members.names_the_others = known_name("emit", given["emit"], EMITTED) == "dropped"
    with _cluster(given["scheduler"]):
        verdict = verify(graph, members, given["beta"], alpha=given["alpha"], **lists, **_where_to_run(given))
    _tell_of_strangers(lists)
    show(str(verdict) if verdict else f"not valid: {verdict}")
    if not verdict:
        sys.exit(1)


def compare(files: list[str], given: Flags) -> None:
    from ..report import comparison

    _check_files(files, given | {"output": given["html"] or "-"})
    if given["html"]:
        matplotlib("figure")  # if it is missing, say so first
    names = "alpha", "k", "constants", "seed", "backend", "threads", "memory"
    compared = comparison.compare(
        input_in(files, given), given["beta"], **{name: given[name] for name in names if given[name] is not None}
    )
    compared._name = os.path.basename(compared._name)
    if given["html"] != "-":
        show(str(compared))
    if given["html"]:
        with closed_pipe_allowed(), opened_for_writing(given["html"]) as page:
            page.write(compared.to_html().encode())


def _where_to_run(given: Flags) -> Flags:
    return {name: given[name] for name in ("backend", "threads", "memory")}


def _tell_of_strangers(lists: Mapping[str, Listing]) -> None:
    for name, listing in lists.items():
        if count := listing.passed_over:
            tell(
                f"{name}: passed over {count:,} label{'s that are' if count > 1 else ' that is'} no vertex of the graph"
            )


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[None]:
    if not address:
        yield
        return
    distributed = import_extra("distributed", "dask", "--scheduler needs Dask")
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    with client:
        yield


def _check_files(files: list[str], given: Flags) -> None:
    lists = [
        given.get("members"),
        given.get("priority"),
        given.get("weight"),
        given.get("items"),
        *(given.get("include") or ()),
        *(given.get("exclude") or ()),
    ]
    inputs = [*map(str, expanded_paths(files)), *filter(None, lists)]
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

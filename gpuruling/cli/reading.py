"""From the files and the flags for reading to an input, and to the lists beside it."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ..api.reading import EdgeStream
from ..ground.errors import InputError
from ..inputs.files.lists import ListFile
from ..inputs.given import input_of
from ..inputs.implied.bucket_table import BucketTable
from ..inputs.implied.point_table import PointTable
from ..inputs.implied.points import Reach
from ..inputs.implied.tables import InTables, OwnColumn
from ..inputs.input import Input
from ..inputs.options import Reading
from ..inputs.paths import Paths
from ..labels.listing import VALUED, Chained, Listing
from .options import Flags

KILOMETRES = {"km": 1, "m": 0.001, "mi": 1.609344, "ft": 0.0003048, "nmi": 1.852}
NEEDED = {
    "priority_columns": "priority",
    "lowest_first": "priority",
    "weight_columns": "weight",
    "item_column": "items",
    "points": "radius",
    "radius": "points",
}
FOR_PAIRS = "stream", "vertices", "rows", "scheduler"


def input_in(files: list[str], given: Flags) -> Input:
    for flag, needed in NEEDED.items():
        if given.get(flag) and not given.get(needed):
            raise InputError(f"--{flag.replace('_', '-')} needs --{needed}")
    options = {name: given.get(name) for name in ("format", "columns", "where", "header", "signs", "decimal", "sheet")}
    paths = Paths(files, Reading(**options, keeps_families=given.get("output_format") == "plink"))
    if given["buckets"] or given["points"]:
        return _implied(paths, given)
    n, m = given.get("vertices"), given.get("rows")
    if given.get("scheduler") and (n, m) != (None, None):
        raise InputError("--vertices and --rows do not apply with --scheduler, whose first pass counts both")
    if given.get("scheduler"):
        from ..inputs.streams.partitions import OnWorkers

        return OnWorkers(paths)
    is_stream = given.get("stream") or (n, m, given.get("signs")) != (None, None, None)
    return input_of(EdgeStream(paths, n=n, m=m)) if is_stream else paths


def _implied(paths: Paths, given: Flags) -> InTables:
    kind, *others = (flag for flag in ("buckets", "points", *FOR_PAIRS) if given.get(flag))
    if others:
        raise InputError(f"--{others[0]} does not go with --{kind}")
    if kind == "buckets":
        tables: InTables = BucketTable(paths, *given["buckets"])
    else:
        tables = PointTable(paths, [name.strip() for name in given["points"].split(",")], _reach(given["radius"]))
    tables.reads_again = given.get("emit") == "rows" or any(map(given.get, VALUED))
    return tables


def _reach(radius: str) -> Reach:
    found = re.fullmatch(rf"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*({'|'.join(KILOMETRES)})?\s*", radius.lower())
    if not found:
        raise InputError(
            f"--radius takes a number, or on the Earth one with a unit ({', '.join(KILOMETRES)}) as in 10km; "
            f"not {radius!r}"
        )
    return Reach(float(found[1]) * KILOMETRES[found[2]], "haversine") if found[2] else Reach(float(found[1]))


def lists_beside(graph: Input, files: list[str], given: Flags) -> dict[str, Listing]:
    """A list usually covers the whole study, and so names labels that are in no pair."""
    lists: dict[str, Listing] = {
        name: Chained(name, [ListFile(name, path, is_raw=given["raw_csv"]) for path in given[name]])
        for name in ("include", "exclude")
        if given.get(name)
    }
    for name in filter(given.get, (*VALUED, "items")):
        columns = given["item_column"] and [given["item_column"]] if name == "items" else given[f"{name}_columns"]
        if isinstance(graph, InTables) and name in VALUED and (own := _own_column(given[name], columns, files)):
            lists[name] = OwnColumn(name, graph, own)
        else:
            lists[name] = listing = ListFile(name, given[name])
            listing.columns, listing.decimal = columns, given["decimal"]
    for each in lists.values():
        each.passes_over_strangers, each.lowest_first = True, bool(given.get("lowest_first"))
    return lists


def _own_column(name: str, columns: Sequence[str] | None, files: list[str]) -> str | None:
    """The input's column that is meant: by a name that no file has, or by naming the input again."""
    if not os.path.exists(name):
        return None if columns or name == "-" else name
    is_input = len(files) == 1 and os.path.exists(files[0]) and os.path.samefile(name, files[0])
    return columns[1] if columns and is_input else None

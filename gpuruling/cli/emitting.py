"""From a result and the flags for output to a file."""

from __future__ import annotations

from dataclasses import replace

from ..api.result import RulingSet
from ..ground.devices import to_host
from ..ground.errors import InputError
from ..inputs.files.lists import ListFile
from ..inputs.implied.tables import InTables
from ..inputs.list_table import ANSWER_HEADERS
from ..outputs.answers import output_format_of, write_answer
from ..outputs.rows import write_rows
from .options import Flags


def check_output(given: Flags) -> None:
    """Before a large file is read."""
    format = output_format_of(given["output"], given["output_format"])
    if given["emit"] == "rows" and not (given["items"] or given["buckets"] or given["points"]):
        raise InputError("--emit rows needs --items, the table whose kept rows it writes")
    if format == "plink" and given["emit"] not in ("members", "dropped"):
        raise InputError("--output-format plink lists the members or the dropped vertices")


def emit(result: RulingSet, given: Flags, items: object) -> None:
    """`items` is their list if there is one, and otherwise the input."""
    graph, members, emitted = result._graph, to_host(result._members), given["emit"]
    if emitted == "rows" and isinstance(items, ListFile | InTables):
        kept, how = replace(graph, present=members), result._summary.plan.how
        return write_rows(given["output"], given["output_format"], items, kept, how, is_raw=given["raw_csv"])
    labels, format, vertices = graph.labels, output_format_of(given["output"], given["output_format"]), graph.vertices()
    if format == "plink" and labels.parts > 2:
        raise InputError(f"PLINK's ids have a family and an individual, and these have {labels.parts} parts")
    ids_at = labels.full_ids if format == "plink" else labels.ids
    if emitted == "assignment":
        rulers, hops = map(to_host, result._nearest_members())
    else:
        vertices = vertices[members[vertices] == (emitted == "members")]
    # A row is in memory several times over on its way to the file.
    size = result._summary.plan.how.budget.block_bytes // (64 + labels.nbytes // max(len(labels), 1))
    cuts = (vertices[first : first + size + 1] for first in range(0, max(len(vertices), 1), size + 1))
    batches = (
        [ids_at(cut), ids_at(rulers[cut]), hops[cut]] if emitted == "assignment" else [ids_at(cut)] for cut in cuts
    )
    write_answer(given["output"], format, ANSWER_HEADERS[emitted], batches, is_raw=given["raw_csv"])

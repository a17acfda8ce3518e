"""The arguments and options, in the groups that `--help` shows."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple, get_args, get_origin

import click

from ..algorithms.ordering import ORDERS
from ..ground.errors import InputError
from ..ground.loading import BACKENDS
from ..inputs.options import FORMATS
from .choices import MODELS

Flags = dict[str, Any]


class Flag(NamedTuple):
    name: str
    kind: Any
    default: object
    help: str
    metavar: str | None = None
    spellings: tuple[str, ...] = ()


GROUPS = {
    "What to find": [
        Flag("beta", int, 2, "Every vertex is within this many hops of a member."),
        Flag("alpha", int, 2, "Members are at least this many hops apart."),
        Flag("distance", int, 1, "No two members are within this many hops."),
        Flag("order", str, "random", f"How greedy visits the vertices: {', '.join(ORDERS)}."),
        Flag(
            "priority",
            str,
            None,
            "Labels and numbers, or a column of buckets or points. Higher go first.",
            "FILE",
        ),
        Flag("priority_columns", tuple[str, str], None, "Those two columns, in a wider table.", "ID VALUE"),
        Flag("lowest_first", bool, False, "Lower priorities go first."),
        Flag("weight", str, None, "As --priority; largest then maximises the members' total.", "FILE"),
        Flag("weight_columns", tuple[str, str], None, "Those two columns, in a wider table.", "ID VALUE"),
        Flag("items", str, None, "All the items, so that those in no pair are kept.", "FILE"),
        Flag("item_column", str, None, "The ids' column among the items.", "ID"),
        Flag("include", list[str], None, "Labels that must be members.", "FILE"),
        Flag("exclude", list[str], None, "Labels to take out of the graph.", "FILE"),
        Flag("seed", int, 0, "The same seed gives the same output."),
    ],
    "Reading": [
        Flag("format", str, None, f"{', '.join(FORMATS)}. By default, told from the content."),
        Flag(
            "columns",
            tuple[str, str],
            None,
            "The pair's columns: names, or positions from 0. a+b is an id of two.",
            "A B",
        ),
        Flag(
            "where",
            list[str],
            None,
            "Only rows that pass are edges, as in 'score>0.8'. Repeat it, or join by 'and'.",
            "TEST",
        ),
        Flag("buckets", tuple[str, str], None, "No pairs: items that share a bucket are neighbours.", "ITEM BUCKET"),
        Flag("points", str, None, "No pairs: rows within --radius in these columns are neighbours.", "LON,LAT"),
        Flag("radius", str, None, "As in 10km or 500m, on the Earth. A bare number is Euclidean.", "DISTANCE"),
        Flag("decimal", str, None, "The decimal mark, . or a comma, where numbers do not show it.", "MARK"),
        Flag("sheet", str, None, "The sheet of a workbook.", "NAME"),
        Flag("header", bool, None, "Whether the first row holds names.", spellings=("--header/--no-header",)),
    ],
    "Output": [
        Flag(
            "emit",
            str,
            "members",
            "members; dropped; assignment: vertex, ruler and hops; or the kept rows of --items, buckets or points.",
        ),
        Flag("output_format", str, None, "text, csv, tsv, json, parquet or plink. By default, told from the suffix."),
        Flag("output", str, "-", "Its suffix chooses the format; - is standard output.", "OUT", ("--output", "-o")),
        Flag(
            "raw_csv",
            bool,
            False,
            "In CSV, put no apostrophe before a label that looks like a formula.",
        ),
        Flag("as_json", bool, False, "Print one JSON object on standard output.", spellings=("--json",)),
        Flag("html", str, None, "Also write a page with the table and plots.", "OUT"),
    ],
    "Large files": [
        Flag("memory", str, None, "As in 2GB. A file that needs more is streamed.", "SIZE"),
        Flag("backend", str, "auto", f"auto, {', '.join(BACKENDS)}."),
        Flag("threads", int, None, "The most threads to use. By default, one for each core."),
        Flag("stream", bool, False, "Read the file in passes, even if it would fit in memory."),
        Flag("vertices", int, None, "Stream, and declare the vertices 0 to N-1.", "N"),
        Flag("rows", int, None, "Stream, and declare the number of rows.", "M"),
        Flag("signs", str, None, "Stream, with 1 and -1 here to insert and delete edges.", "COLUMN"),
        Flag("scheduler", str, None, "Run the passes on this Dask cluster.", "ADDRESS"),
    ],
    "Algorithms and models": [
        Flag("algorithm", str, "greedy", "One that `gpuruling algorithms` lists."),
        Flag("effort", int, None, "For largest and smallest: how many times the usual rounds to search."),
        Flag("model", str, None, f"Count the run's cost in one of: {', '.join(MODELS)}."),
        Flag("constants", str, None, "practical (the default), paper, or numbers such as gamma=2,c=1."),
        Flag("k", int, None, "The number of machines of the k-machine model.", spellings=("--k", "-k")),
        Flag("bandwidth", int, None, "Bits (congest) or words (k-machine) on a link in a round."),
        Flag("routing", str, None, "For k-machine: direct (the default) or randomized."),
        Flag("epsilon", float, None, "The epsilon of low-memory-mpc, scales or two_phase."),
        Flag("total", str, None, "For low-memory-mpc: linear (the default) or superlinear."),
        Flag("memory_factor", float, None, "The constant in the size of an MPC machine."),
        Flag("ids", str, None, "For local_greedy: label (the default) or random."),
        Flag("batch", str, None, "For sample_and_gather: the rounds in a batch, 1 to 8, or auto."),
        Flag("sketch_size", int, None, "For one_pass_dynamic: the cells in a vertex's sketch."),
    ],
}


class Option(click.Option):
    """Click keeps the last value of an option that is given twice, and the first would be lost in silence."""

    def __init__(self, flag: Flag, group: str = "Options") -> None:
        self.flag, self.group = flag, group
        spellings = [*(flag.spellings or [f"--{flag.name.replace('_', '-')}"]), flag.name]
        kinds = get_args(flag.kind) or [flag.kind]
        shape: dict[str, Any] = {"is_flag": True} if flag.kind is bool else {"type": kinds[0], "nargs": len(kinds)}
        help = flag.help + f" [default: {flag.default}]" * (flag.default is not None and flag.kind is not bool)
        super().__init__(
            spellings, help=help, metavar=flag.metavar, default=(), multiple=True, callback=self._once, **shape
        )

    def _once(self, _context: click.Context, _option: click.Parameter, values: Sequence[object]) -> object:
        if get_origin(self.flag.kind) is list:
            return list(values) or None
        if len(set(values)) > 1:
            raise InputError(f"{self.opts[0]} is given more than once, with different values")
        return values[0] if values else self.flag.default


class Command(click.Command):
    """Its help lists the options in their groups, and then the examples."""

    def get_short_help_str(self, limit: int = 0) -> str:
        return super().get_short_help_str(len(self.help or ""))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                groups.setdefault(getattr(option, "group", "Options"), []).append(record)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write(self.epilog or "")


def takes(*names: str, but: Collection[str] = ()) -> list[click.Parameter]:
    """The flags and the groups with these names."""
    return [
        Option(flag, group)
        for group, members in GROUPS.items()
        for flag in members
        if (group in names or flag.name in names) and flag.name not in but
    ]

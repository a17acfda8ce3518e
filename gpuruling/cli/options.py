"""The arguments and options, in the groups that `--help` shows."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any, NamedTuple, TypeVar

from typer import Argument, Option
from typer.core import TyperCommand

from ..algorithms.ordering import ORDERS
from ..ground.errors import InputError
from ..ground.loading import BACKENDS
from ..inputs.options import FORMATS
from ..inputs.reader import changed_copy
from .choices import MODELS

FileNames = Annotated[
    list[str], Argument(metavar="FILE", help="Files, globs or folders of Parquet parts; - is standard input.")
]
Flags = dict[str, Any]


class Flag(NamedTuple):
    name: str
    kind: object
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
        Flag("lowest_first", bool, False, "Lower priorities go first.", spellings=("--lowest-first",)),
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
            spellings=("--raw-csv",),
        ),
        Flag("as_json", bool, False, "Print one JSON object on standard output.", spellings=("--json",)),
        Flag("html", str, None, "Also write a page with the table and plots.", "OUT"),
    ],
    "Large files": [
        Flag("memory", str, None, "As in 2GB. A file that needs more is streamed.", "SIZE"),
        Flag("backend", str, "auto", f"auto, {', '.join(BACKENDS)}."),
        Flag("threads", int, None, "The most threads to use. By default, one for each core."),
        Flag(
            "stream", bool, False, "Read the file in passes, even if it would fit in memory.", spellings=("--stream",)
        ),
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


class OptionsOnce(TyperCommand):
    """Of an option that is given twice the last would count, and the first be lost in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        single = [option for option in self.params if option.param_type_name == "option" and not option.multiple]
        listening = changed_copy(
            self, params=[changed_copy(p, multiple=True) if p in single else p for p in self.params]
        )
        values = listening.make_parser(ctx).parse_args(list(args))[0]
        for option in single:
            if len(set(values.get(option.name or "", ()))) > 1:
                raise InputError(f"{option.opts[0]} is given more than once, with different values")
        return super().parse_args(ctx, args)


Command = TypeVar("Command", bound=Callable[..., None])


def takes(*names: str, but: Collection[str] = ()) -> Callable[[Command], Command]:
    """Gives a command the flags and the groups with these names, as its `**given`."""
    flags = [
        inspect.Parameter(
            flag.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=flag.default,
            annotation=Annotated[
                flag.kind, Option(*flag.spellings, help=flag.help, metavar=flag.metavar, rich_help_panel=group)
            ],
        )
        for group, members in GROUPS.items()
        for flag in members
        if (group in names or flag.name in names) and flag.name not in but
    ]

    def with_flags(command: Command) -> Command:
        *own, _ = inspect.signature(command, eval_str=True).parameters.values()
        vars(command)["__signature__"] = inspect.Signature([*own, *flags])
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in [*own, *flags]}
        return command

    return with_flags

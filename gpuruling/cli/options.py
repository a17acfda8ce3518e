"""The arguments and options that several commands share."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from ..algorithms import ALGORITHMS
from ..backend import BACKENDS
from ..io.options import FORMATS
from ..ordering import ORDERS
from .choices import MODELS

File = Annotated[str, Argument(metavar="FILE", help="A graph file, or a folder of Parquet parts; - is standard input.")]
Format = Annotated[str | None, Option(help=f"{', '.join(FORMATS)}. By default, told from the content.")]
Columns = Annotated[tuple[str, str] | None, Option(help="The pair columns: names, or positions from 0.")]
Where = Annotated[str | None, Option(help="Only rows that pass are edges, as in 'score>0.8'.")]
Header = Annotated[bool | None, Option("--header/--no-header", help="Whether the first row holds names.")]

Alpha = Annotated[int, Option(help="Members are at least this many hops apart.")]
Beta = Annotated[int, Option(help="Every vertex is within this many hops of a member.")]
AlgorithmName = Annotated[str, Option(help=f"{', '.join(ALGORITHMS)}.")]
Constants = Annotated[str | None, Option(help="practical (the default) or paper.")]
Ids = Annotated[str | None, Option(help="For local_greedy: label (the default) or random.")]
Batch = Annotated[str | None, Option(help="For sample_and_gather: the rounds in a batch, 1 to 8, or auto.")]
ModelName = Annotated[str | None, Option(help=f"Count the run's cost in one of: {', '.join(MODELS)}.")]
Machines = Annotated[int | None, Option("--k", "-k", help="The number of machines of the k-machine model.")]
Bandwidth = Annotated[int | None, Option(help="Bits (congest) or words (k-machine) on a link in a round.")]
Routing = Annotated[str | None, Option(help="For k-machine: direct (the default) or randomized.")]
Epsilon = Annotated[float | None, Option(help="The epsilon of low-memory-mpc, scales or two_phase.")]
Total = Annotated[str | None, Option(help="For low-memory-mpc: linear (the default) or superlinear.")]
MemoryFactor = Annotated[float | None, Option(help="The constant in the size of an MPC machine.")]
Order = Annotated[str, Option(help=f"How greedy visits the vertices: {', '.join(ORDERS)}.")]
Seed = Annotated[int, Option(help="The same seed gives the same output.")]
BackendName = Annotated[str, Option(help=f"auto, {', '.join(BACKENDS)}.")]
Threads = Annotated[int | None, Option(help="The most threads to use. By default, one for each core.")]
Memory = Annotated[str | None, Option(metavar="SIZE", help="As in 2GB. A file that needs more is streamed.")]
Stream = Annotated[bool, Option("--stream", help="Read the file in passes, even if it would fit in memory.")]
Vertices = Annotated[int | None, Option(metavar="N", help="Stream, and declare the vertices 0 to N-1.")]
Rows = Annotated[int | None, Option(metavar="M", help="Stream, and declare the number of rows.")]
Signs = Annotated[str | None, Option(metavar="COLUMN", help="Stream, with 1 and -1 here to insert and delete edges.")]
SketchSize = Annotated[int | None, Option(help="For one_pass_dynamic: the cells in a vertex's sketch.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the passes on this Dask cluster.")]

Priority = Annotated[str | None, Option(metavar="FILE", help="A label and a number a row; higher ones go first.")]
Include = Annotated[str | None, Option(metavar="FILE", help="Labels that must be members.")]
Exclude = Annotated[str | None, Option(metavar="FILE", help="Labels to take out of the graph.")]
Emit = Annotated[str, Option(help="members, dropped, or assignment: each vertex, its ruler and the hops.")]
RawCsv = Annotated[
    bool, Option("--raw-csv", help="In CSV, put no apostrophe before a label that looks like a formula.")
]
Output = Annotated[
    str, Option("--output", "-o", metavar="OUT", help="Its suffix chooses the format; - is standard output.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object on standard output.")]

"""The arguments and options that several commands share."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

from ..algorithms import ALGORITHMS
from ..backend import BACKENDS
from ..io import FORMATS
from ..ordering import ORDERS

File = Annotated[
    str, Argument(metavar="FILE", help="An edge list, CSV or Matrix Market; - is standard input.")
]
Format = Annotated[str | None, Option(help=f"{', '.join(FORMATS)}. By default, told from the content.")]
Columns = Annotated[tuple[str, str] | None, Option(help="The pair columns: names, or positions from 0.")]
Where = Annotated[str | None, Option(help="Only rows that pass are edges, as in 'score>0.8'.")]
Header = Annotated[bool | None, Option("--header/--no-header", help="Whether the first row holds names.")]

Alpha = Annotated[int, Option(help="Members are at least this many hops apart.")]
Beta = Annotated[int, Option(help="Every vertex is within this many hops of a member.")]
AlgorithmName = Annotated[str, Option(help=f"{', '.join(ALGORITHMS)}.")]
Constants = Annotated[str | None, Option(help="For constant_round: practical (the default) or paper.")]
Order = Annotated[str, Option(help=f"How greedy visits the vertices: {', '.join(ORDERS)}.")]
Seed = Annotated[int, Option(help="The same seed gives the same output.")]
BackendName = Annotated[str, Option(help=f"auto, {', '.join(BACKENDS)}.")]
Threads = Annotated[int | None, Option(help="The most threads to use. By default, one for each core.")]
Memory = Annotated[str | None, Option(metavar="SIZE", help="The most to spend on edges, as in 2GB.")]

Output = Annotated[str, Option("--output", "-o", metavar="OUT", help="A file; - is standard output.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object on standard output.")]

"""PHYLIP distance matrices: a count, and then each name with its row of a square or of a triangle."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from ...ground.budget import BYTES_PER_BUILT_ROW
from ...ground.errors import InputError
from ...ground.loading import host_beside
from ..input import Opening
from ..matrix import passing
from ..names import INFINITY, MISSING, NUMBER
from ..options import Reading
from ..reader import Loaded, Reader
from .blocks import TextFile
from .file import format_suffix
from .records import lines_of, split_plainly
from .text import Text

SUFFIXES = (".phy", ".phylip")
COUNT = re.compile(rb"\s*(\d{1,9})[ \t]*(?:\n|\Z)")
CELL = re.compile(f"{NUMBER}|{INFINITY}|{MISSING}")


def _shapes(n: int) -> dict[str, Callable[[int], range]]:
    """The columns of each row."""
    return {
        "square": lambda row: range(n),
        "lower triangle": range,
        "lower triangle with its diagonal": lambda row: range(row + 1),
        "upper triangle": lambda row: range(row + 1, n),
        "upper triangle with its diagonal": lambda row: range(row, n),
    }


def _rows(lines: Iterable[tuple[Text, int, str]]) -> Iterator[tuple[Text, int, str, list[str]]]:
    """A row goes on over the lines that begin with a fraction, or with a blank and a number."""
    row = None
    for text, offset, line in lines:
        fields = [field for field in split_plainly(line, "\t" if "\t" in line.strip() else None) if field]
        if (
            row
            and re.fullmatch(NUMBER, fields[0])
            and (line[0] in " \t" or "." in fields[0])
            and "\t" not in line.strip()
        ):
            row[3].extend(fields)
            continue
        if row:
            yield row
        words = (
            1
            if "\t" in line.strip()
            else 1 + sum(1 for _ in itertools.takewhile(lambda x: not CELL.fullmatch(x), fields[1:]))
        )
        row = text, offset, " ".join(fields[:words]), " ".join(fields[words:]).split()
    if row:
        yield row


def _shape_of(start: Text) -> tuple[int, int, str] | None:
    """The count, where the rows start, and their shape."""
    if not (count := COUNT.match(start.data)):
        return None
    lines = ((start, *line) for line in lines_of(start, count.end()))
    n, rows = int(count[1]), [cells for *_, cells in itertools.islice(_rows(lines), 3)]
    for shape, columns in _shapes(n).items():
        if len(rows) == min(n, 3) and all(len(cells) == len(columns(row)) for row, cells in enumerate(rows)):
            return n, count.end(), shape
    return None


def is_phylip(start: Text) -> bool:
    found = _shape_of(start)
    return format_suffix(start.name) in SUFFIXES or (found is not None and found[0] > 1)


def read_phylip(file: TextFile, reading: Reading, how: Opening) -> Reader:
    name, host, found = file.start.name, host_beside(how.backend), _shape_of(file.start)
    if found is None:
        raise file.start.error(
            "expected PHYLIP distances: a count, and then each name with its row of a square or a triangle"
        )
    (n, first_row, shape), passes = found, passing(reading, name)
    blocks = file.parsed(
        lambda text, start: ((text, *line) for line in lines_of(text, start)), first_row, host, how.budget
    )
    names, heads, edges = [], [np.empty(0, np.int64)], 0
    for row, (text, offset, label, cells) in enumerate(_rows(chain.from_iterable(blocks))):
        if row >= n or len(cells) != len(columns := _shapes(n)[shape](row)):
            raise text.error(f"the row has {len(cells):,} values, which does not fit a {shape} of {n:,} rows", offset)
        try:
            values = np.array(
                [
                    math.nan if cell[-1] not in "0123456789." and re.fullmatch(MISSING, cell) else float(cell)
                    for cell in cells
                ]
            )
        except ValueError as error:
            raise text.error(f"a matrix needs numbers ({error})", offset) from None
        names.append(label)
        heads.append(columns.start + passes(values))
        how.budget.require(BYTES_PER_BUILT_ROW * (edges := edges + len(heads[-1])), f"the edges of {name} so far")
    if len(names) < n:
        raise InputError(f"{name}: the file ends after {len(names):,} rows, and its first line declares {n:,}")
    tails = np.repeat(np.arange(n), [len(row) for row in heads[1:]])
    return Loaded.named(name, f"PHYLIP, {shape}", names, tails, np.concatenate(heads), host)

"""Excel workbooks. A sheet is read as the CSV that it would be saved as."""

from __future__ import annotations

import contextlib
import csv
import io
import shlex
import warnings
import zipfile
from collections.abc import Iterable, Sequence

from ...ground.arguments import known_name
from ...ground.budget import Budget
from ...ground.errors import InputError, import_extra
from .binary import Content, explained, opened, unpacked_size
from .file import File


def is_workbook(content: Content) -> bool:
    with contextlib.suppress(Exception), opened(content) as file:  # a damaged one is explained when it is read
        return "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
    return False


def sheet_as_csv(name: str, content: Content, sheet: str | None, budget: Budget) -> File:
    openpyxl = import_extra("openpyxl", "xlsx", f"{name}: reading a workbook needs openpyxl")
    with explained(name, "a workbook"), opened(content) as file, warnings.catch_warnings(action="ignore"):
        budget.require(unpacked_size(file), f"{name}, which can only be read whole")
        with contextlib.closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            sheets = {each.title: each for each in book.worksheets}
            for each in sheets.values():
                each.reset_dimensions()  # some writers declare wrong ones
            widths = {title: _width(each.iter_rows(max_row=20, values_only=True)) for title, each in sheets.items()}
            tables = [
                title
                for title in sheets
                if widths[title] >= min(2, max(widths.values())) and sheets[title].sheet_state == "visible"
            ]
            if sheet is None and len(tables) > 1 and max(widths.values()):
                raise InputError(
                    f"{name}: several sheets hold a table; "
                    f"name one, as in --sheet {shlex.quote(tables[0])} (sheet= in Python)"
                )
            rows = sheets[tables[0] if sheet is None else known_name("sheet", sheet, sheets)].iter_rows(
                values_only=True
            )
            cells = [
                [
                    ""
                    if cell is None
                    else f"{cell:.0f}"
                    if isinstance(cell, float) and cell.is_integer()
                    else str(cell)
                    for cell in row
                ]
                for row in rows
            ]
    first = min((next(c for c, cell in enumerate(row) if cell) for row in cells if any(row)), default=0)
    width = max(map(len, cells), default=0)
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(
        [*row, *[""] * (width - len(row))][first:] for row in cells
    )
    return File(name, text.getvalue().encode())


def _width(rows: Iterable[Sequence[object]]) -> int:
    return max((sum(cell is not None for cell in row) for row in rows), default=0)

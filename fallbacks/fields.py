"""Splitting regular rows into fields with Arrow's CSV reader."""

from __future__ import annotations

import re

from gpuruling.ground.arrow import arrow_csv, pa, pc
from gpuruling.ground.host import Keys, RowShape


def split_fields(data: bytes, start: int, shape: RowShape) -> list[Keys] | None:
    line, wanted = re.compile(rb"[^\n]*").match(data, start), shape.wanted
    assert line is not None
    delimiter = shape.delimiter or ("\t" if b"\t" in line[0] else " ")
    if shape.delimiter is None:
        irregular = [b'"', b"\xc2\xa0", b"\t" if delimiter == " " else b" ", 2 * delimiter.encode()]
        if any(data.find(sequence, start) >= 0 for sequence in irregular):
            return None
    elif data.find(b'"', start) >= 0 and not _plain_quoting(delimiter).fullmatch(data, start):
        return None
    width = shape.most_fields or re.sub(rb'"[^"]*"', b"", line[0]).count(delimiter.encode()) + 1
    if width <= max(wanted):
        return None

    included = [str(column) for column in sorted({0, *wanted})]
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(data).slice(start),
            arrow_csv.ReadOptions(column_names=[str(column) for column in range(width)]),
            arrow_csv.ParseOptions(delimiter=delimiter),
            arrow_csv.ConvertOptions(
                check_utf8=False, include_columns=included, column_types=dict.fromkeys(included, pa.string())
            ),
        )
    except pa.ArrowInvalid:
        return None
    found = {int(name): pc.utf8_trim(table[name], " \t\u00a0") if shape.delimiter else table[name] for name in included}
    never_empty = {*wanted[: max(shape.ids, 1)]} if shape.delimiter else {0, *wanted}
    suspects = [pc.equal(pc.binary_length(found[column]), 0) for column in never_empty]
    suspects += [pc.starts_with(found[0], mark) for mark in "#%\f" if mark.encode() in data]
    if any(pc.any(suspect).as_py() for suspect in suspects):
        return None
    return [found[column].combine_chunks() for column in wanted]


def _plain_quoting(delimiter: str) -> re.Pattern[bytes]:
    """Every quote opens or closes a whole field on one line, or is doubled inside one."""
    ends = re.escape(delimiter).encode() + rb"\n"
    return re.compile(rb'(?:[^"]++|(?<![^%s])"(?:[^"\n]|"")*+"(?![^%s]))*+' % (ends, ends))

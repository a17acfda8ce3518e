"""Splitting text into rows of fields, one row at a time.

This defines what a table file means. `columns` hands regular files to Arrow, which is far faster.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .text import CutShortError, Text

PADDING = " \t\u00a0"
BLANK = PADDING + "\f"
# Lines are split about so many bytes at a time, which is far quicker than one by one.
SOME_LINES = re.compile(rb"(?s).{1,2048}+[^\n]*+")
is_marked = re.compile(f"[{PADDING}]*+[#%]").match
is_plain_comment = re.compile(f"[{PADDING}]*+[#%](?![^{PADDING}#%])").match
"""A marked line that could not begin with a label such as `#tag`."""
# Such a row would vanish as a comment.
SPREADSHEET_ERROR = re.compile(r"\s*(#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!))")
OPEN_QUOTE = re.compile(rb'"(?:[^"]++|"")*+\Z')


class Record(NamedTuple):
    offset: int
    fields: list[str]


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    """None for runs of spaces and tabs."""
    marked_width: int | None = None
    """A line like `#tag,x` with this many fields is a row. Other lines with # or % first are comments."""
    has_header: bool = False
    """If so, even `##ing,x` is a row, unless it reads like prose."""


def lines_of(text: Text, start: int = 0) -> Iterator[tuple[int, str]]:
    """The offset and content of each line that is not blank."""
    for batch in SOME_LINES.finditer(text.data, start):
        offsets = itertools.accumulate([len(line) + 1 for line in batch[0].split(b"\n")], initial=batch.start())
        lines = batch[0].decode().split("\n")
        yield from itertools.compress(zip(offsets, lines, strict=False), [line.strip(BLANK) for line in lines])


def _is_comment(line: str, dialect: Dialect) -> bool:
    if not (dialect.has_header and is_plain_comment(line)):
        return bool(is_plain_comment(line))
    is_prose = re.match(r"\s*[#%]+ ", line) and (
        dialect.delimiter is None or f"{dialect.delimiter} " in line or line.count('"') % 2
    )
    return bool(is_prose or (dialect.delimiter is None and re.match(r"\s*[#%]+\t", line)))


def split_plainly(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [*filter(None, line.replace("\t", " ").replace("\u00a0", " ").split(" "))]
    if " " in line or "\u00a0" in line or (delimiter != "\t" and "\t" in line):
        return [field.strip(PADDING) for field in line.split(delimiter)]
    return line.split(delimiter)


def records_of(text: Text, dialect: Dialect, start: int = 0) -> Iterator[Record]:
    """The rows from a byte offset on, without comments and empty rows."""
    resume = start
    for offset, line in lines_of(text, start):
        if offset < resume:
            continue  # inside a quoted field
        marked = is_marked(line)
        if marked and (cell := SPREADSHEET_ERROR.match(line)):
            raise text.error(f"the row begins with a spreadsheet's error value, {cell[1]}", offset)
        if marked and (dialect.marked_width is None or _is_comment(line, dialect)):
            continue
        if '"' in line:
            fields, resume = _split_quoted(text, offset, dialect.delimiter)
        else:
            fields = split_plainly(line, dialect.delimiter)
        if any(fields) and (not marked or len(fields) == dialect.marked_width):
            yield Record(offset, fields)


def _split_quoted(text: Text, offset: int, delimiter: str | None) -> tuple[list[str], int]:
    """The fields of the row at `offset`, and where it ends. Unlike the csv module, this allows padding
    around the quotes, reports one that is never closed, and has no limit on a field's length."""
    ends = rb" \t\n" if delimiter is None else re.escape(delimiter).encode() + rb"\n"
    pad = rb"(?: |\xc2\xa0)*+" if delimiter == "\t" else rb"(?:[ \t]|\xc2\xa0)*+"
    pad_after = b"" if delimiter is None else pad
    pattern = re.compile(rb'%s(?:"((?:[^"]|"")*+)"%s(?![^%s])|([^%s]*))' % (pad, pad_after, ends, ends))
    fields = []
    row_offset = offset
    while match := pattern.match(text.data, offset):
        quoted, bare = match.groups()
        if quoted is None and not text.is_last and OPEN_QUOTE.match(text.data, match.start(2)):
            raise CutShortError(row_offset)
        if quoted is None and bare.startswith(b'"') and bare.count(b'"') == 1:
            raise text.error("a quote is opened and never closed", offset)
        if delimiter is not None or quoted is not None or bare:
            fields.append((bare if quoted is None else quoted.replace(b'""', b'"')).decode().strip(PADDING))
        offset = match.end() + 1
        if text.data[offset - 1 : offset] in (b"", b"\n"):
            break
        if delimiter is None and len(fields) >= 2 and re.compile(rb"[ \t]*[#%]").match(text.data, offset):
            break  # a quote in a trailing comment opens nothing
    return fields, offset

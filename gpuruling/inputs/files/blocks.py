"""A text file as blocks of whole rows."""

from __future__ import annotations

import codecs
import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

from ...ground.budget import Budget
from ...ground.host import HostBackend
from ...ground.sharing import cached
from ..reader import Reader, changed_copy
from ..table import Table
from .file import File, status_of
from .text import LONGEST_LINE, CutShortError, Text, cleaned, recoded, wide_encoding, with_plain_line_ends

Parsed = TypeVar("Parsed")

# A start of this many lines must show the layout. Comments, or very long rows, make it longer.
START_BYTES, START_LINES, LONGEST_START = 2**16, 256, 2**22
PART_BYTES = 2**26


@dataclass(frozen=True)
class TextFile:
    file: File
    start_bytes: int = 0
    span: range | None = None
    """A part has the lines that begin within these bytes."""

    @cached
    def start(self) -> Text:
        """The same whichever way the file is then read, so that all ways recognise the same."""
        content = self.file.start(self.start_bytes)
        text = next(self._texts([content], self.start_bytes))
        is_enough = self.start_bytes >= (LONGEST_START if text.data else 2 * LONGEST_LINE)
        return cleaned(replace(text, is_last=text.is_last or is_enough))

    @classmethod
    def recognised(cls, file: File, recognise: Callable[[TextFile], Parsed]) -> Parsed:
        text = cls(file, START_BYTES)
        while True:
            data = text.start.data
            if text.start.is_last or data.count(b"\n") - sum(map(data.count, (b"\n#", b"\n%", b"\nc "))) > START_LINES:
                with contextlib.suppress(CutShortError):
                    return recognise(text)
            text = cls(file, (4 if text.start_bytes < LONGEST_START else 2) * text.start_bytes)

    def whole(self, budget: Budget, growth: int) -> Text:
        content = self.file.whole(budget, growth)
        return cleaned(next(self._texts([content], len(content) + 1)))

    @cached
    def _can_be_cut(self) -> bool:
        head, size = self.file.head, status_of(self.file.path).st_size if self.file.is_plain else 0
        has_plain_lines = b"\n" in self.file.start(START_BYTES) and not wide_encoding(head)
        return has_plain_lines and not self.start.is_last and size >= self.start_bytes

    def parts(self) -> list[TextFile]:
        if not self._can_be_cut:
            return [self]
        cuts = [
            0,
            *range(max(PART_BYTES, self.start_bytes), size := status_of(self.file.path).st_size, PART_BYTES),
            size,
        ]
        return [replace(self, span=range(*ends)) for ends in pairwise(cuts)]

    def has_more_lines_than(self, limit: int) -> bool | None:
        if self.file.is_pipe:
            return None
        if self.file.is_plain and status_of(self.file.path).st_size <= 4 * limit:
            return False
        line_end = b"\n" if b"\n" in self.file.start(START_BYTES) else b"\r"
        counts = (piece.count(line_end) for piece in self.file.pieces(2**20))
        return any(lines > limit for lines in itertools.accumulate(counts))

    def parsed(
        self, parse: Callable[[Text, int], Parsed], first_row: int, host: HostBackend, budget: Budget
    ) -> Iterator[Parsed]:
        """`parse` takes a block and the offset of its first row, which in the file's start is `first_row`."""
        line, carried, size = 1, b"", max(budget.block_bytes, self.start_bytes)
        first_row = 0 if self.span and self.span.start else first_row
        for text in self._ranges(host, size) if self._can_be_cut else self._texts(self.file.pieces(size), size):
            replace(text, first_line=line + carried.count(b"\n")).refuse_long_lines()
            is_last = text.is_last or len(carried) > LONGEST_LINE
            text = replace(text, data=carried + text.data, first_line=line, is_last=is_last)
            lines, is_plain = host.count_lines(text.data)
            if not is_plain or text.data.endswith(b"\x1a"):
                text = cleaned(text)
                lines = host.count_lines(text.data)[0]
            try:
                parsed, carried = parse(text, first_row), b""
            except CutShortError as cut:
                text, carried = replace(text, data=text.data[: cut.row_offset]), text.data[cut.row_offset :]
                parsed = parse(text, first_row)
            yield parsed
            line, first_row = line + lines - carried.count(b"\n"), 0
        if carried:
            raise CutShortError(0)

    def _ranges(self, host: HostBackend, size: int) -> Iterator[Text]:
        total = status_of(self.file.path).st_size
        span = self.span or range(total)
        with open(self.file.path, "rb") as file:

            def line_start(offset: int) -> int:
                return offset and file.seek(offset - 1) + len(file.readline(LONGEST_LINE + 2))

            begin = line_start(span.start)
            while begin < span.stop:
                end = line_start(min(begin + size, span.stop))
                yield Text(self.file.name, host.read_file(self.file.path, begin, end - begin), is_last=end >= total)
                begin = end

    def _texts(self, pieces: Iterable[bytes], size: int) -> Iterator[Text]:
        """Whole lines in UTF-8, from pieces of which only the last is shorter than `size`."""
        name, encoding, carried = self.file.name, wide_encoding(self.file.head), b""
        decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
        for piece in pieces:
            is_last = len(piece) < size
            data = carried + (recoded(name, decoder, piece, is_last) if decoder else piece)
            # A carriage return at the very end may be half of a line end.
            end = max(data.rfind(b"\n"), data.rstrip(b"\r").rfind(b"\r")) + 1
            end = len(data) if is_last or len(data) - end > LONGEST_LINE else end
            data, carried = with_plain_line_ends(data[:end]), data[end:]
            yield Text(name, data, encoding or "utf-8", is_last=is_last)


class TextReader(Reader):
    """For the formats whose rows can be parsed a block at a time."""

    are_numerals = True

    def __init__(self, text: TextFile, description: str) -> None:
        self._text, self.description = text, description
        self.name, self.can_reopen = text.file.name, not text.file.is_pipe

    def parts(self) -> Sequence[Reader]:
        return [changed_copy(self, _text=part) for part in self._text.parts()]

    def has_more_rows_than(self, limit: int) -> bool | None:
        return self._text.has_more_lines_than(limit)


class TextTable(Table):
    """The same for a table."""

    def __init__(self, text: TextFile) -> None:
        self._text, self.file, self.name, self.can_reopen = text, text.file, text.file.name, not text.file.is_pipe

    def parts(self) -> Sequence[Table]:
        return [changed_copy(self, _text=part) for part in self._text.parts()]

    def has_more_rows_than(self, limit: int) -> bool | None:
        return self._text.has_more_lines_than(limit)

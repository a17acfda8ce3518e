"""Telling, from the first rows of a table file, its delimiter, its header and the columns with the pairs."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from operator import itemgetter

from ..names import (
    INFINITY,
    MISSING,
    NUMBER,
    UNKNOWN_NAME,
    column_named,
    could_be_square,
    id_rank,
    is_nameless,
    is_row_name_of,
    named_pair,
    twins_in,
)
from ..table import SAMPLE_ROWS
from .columns import Block
from .records import Dialect, Record, is_marked, is_plain_comment, lines_of, records_of, split_plainly
from .text import Text

HeaderTest = Callable[[list[str], list[list[str]]], bool]
"""From a row and the rows below it."""
MOST_TITLE_ROWS = 6
A_NUMBER = re.compile(NUMBER)
DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}
# Two names of one stem, such as doc_a and doc_b.
TWIN_NAMES = re.compile(r"(?i)(.{2,})1\n\1 ?2|(.{2,}[ _.-])a\n\2b|(.{2,}[ _.-])x\n\3y|(.+)left\n\4right")


def find_table(
    text: Text, format: str | None, header: bool | None, named: Sequence[str], is_header: HeaderTest | None = None
) -> Block:
    """`named` are column names that the user gave, which mark the header."""
    start = 0
    delimiter = {"edgelist": None, "tsv": "\t"}.get(format or "")
    if declared := re.match(rb'"?sep=([\t;,|])"?[\t;,|]*\n', text.data):  # a line that Excel reads
        delimiter, start = declared[1].decode(), declared.end()
    elif format in (None, "csv"):
        delimiter = _find_delimiter(text) or ("," if format == "csv" else None)

    dialect, rows = _first_rows(text, delimiter, start)
    if not rows:
        return Block(text, dialect, len(text.data))
    if header is False:
        return Block(text, dialect, rows[0].offset)

    def table_from(row: int, names: list[str] | None) -> Block:
        known = None if row or names else rows
        return Block(text, dialect, rows[row].offset if row < len(rows) else len(text.data), names, known)

    def table_under(row: int, names: list[str]) -> Block:
        """Under a header, a full row is a row whatever it begins with, unless its column is of numbers."""
        below = [later.fields[0] for later in rows[row + 1 :] if not is_marked(later.fields[0])]
        if _are_numeric(below):
            return table_from(row + 1, names)
        full = Dialect(delimiter, len(names), has_header=True)
        following = itertools.islice(records_of(text, full, rows[row].offset), 1, None)
        return Block(text, full, next((later.offset for later in following), len(text.data)), names)

    # Rows are dropped as titles only above a header or above a table of numbers.
    only_titles_above = True
    for row in range(min(MOST_TITLE_ROWS + 1, len(rows))):
        fields, below = rows[row].fields, [later.fields for later in rows[row + 1 :]]
        if only_titles_above and _lacks_a_corner(
            fields, below, delimiter, text.data.startswith(b'"', rows[min(row + 1, len(rows) - 1)].offset)
        ):
            return table_from(row + 1, ["", *fields])
        is_title = bool(below) and _is_title(fields, below, delimiter)
        may_be_header = not is_title and (only_titles_above or named_pair(fields))
        if may_be_header and (header or _is_asked_for(fields, named) or (is_header or _is_header)(fields, below)):
            return table_under(row, fields)
        if _is_numeric(fields[0]):
            if row and only_titles_above and all(_are_numeric(later[:2]) for later in [fields, *below]):
                return table_from(row, None)
            break
        only_titles_above &= is_title
    return table_from(0, _commented_names(text, rows[0], delimiter, named))


def _find_delimiter(text: Text) -> str | None:
    uncommented = itertools.filterfalse(is_plain_comment, map(itemgetter(1), lines_of(text)))
    lines = list(itertools.islice(uncommented, SAMPLE_ROWS))
    sample = "\n".join([*itertools.filterfalse(is_marked, lines)] or lines)
    if '"' in sample or "{" in sample:
        # What is quoted or in NetworkX's braces may hold any delimiter; in a quoted field, even whole lines.
        sample = re.sub(r'(?m)(?<![^\n\t;,| ])"(?:[^"]|"")*+"|(?<= )\{.*\}$', "x", sample)
    lines = sample.split("\n")
    spaced = len(re.findall(r"(?m)^[^\S\n]*-?\d+ [ \t]*-?\d+(?!\S)", sample))
    if 2 * spaced > len(lines):
        return None
    counts = {each: sum(each in line.strip(" \t") for line in lines) if each in sample else 0 for each in DELIMITERS}
    # A title has none, and a tab beside another delimiter is padding.
    counts["\t"] -= len(re.findall(r"(?:[;,|]\t|\t[;,|]).*", sample))
    best = max(counts, key=lambda delimiter: counts[delimiter])
    untitled = len(lines) - next((row for row, line in enumerate(lines[:MOST_TITLE_ROWS]) if best in line), 0)
    if not counts[best] or 2 * counts[best] < untitled:
        return None
    if best == "\t" and counts[best] < untitled and all(_are_numeric(line.split()) for line in lines[1:]):
        return None  # numbers with tabs here and spaces there
    return best


def _first_rows(text: Text, delimiter: str | None, start: int) -> tuple[Dialect, list[Record]]:
    """And their dialect. Among labels that are text, and only there, `#tag` can be a label."""
    records = list(itertools.islice(records_of(text, Dialect(delimiter), start), SAMPLE_ROWS))
    if delimiter is None:
        return Dialect(None), records
    if not (rows := [row.fields for row in records]):
        marked = (line for _, line in lines_of(text, start) if not is_plain_comment(line))
        rows = [split_plainly(line, delimiter) for line in itertools.islice(marked, SAMPLE_ROWS)]
    if 2 * sum(_are_numeric(fields[:2]) for fields in rows) >= len(rows):
        return Dialect(delimiter), records
    dialect = Dialect(delimiter, marked_width=_usual_width(rows))
    if b"#" in text.data or b"%" in text.data:
        records = list(itertools.islice(records_of(text, dialect, start), SAMPLE_ROWS))
    return dialect, records


def _is_title(fields: list[str], below: list[list[str]], delimiter: str | None) -> bool:
    if delimiter is None:
        return len(fields) != _usual_width(below) and named_pair(fields) != (0, 1)
    return sum(map(bool, fields)) < 2 <= max(map(len, below))


def _is_asked_for(fields: list[str], named: Sequence[str]) -> bool:
    def is_there(name: str) -> bool:
        return column_named(fields, name) is not None

    return bool(named) and all(is_there(name) or all(map(is_there, name.split("+"))) for name in named)


def _names_the_rows(names: list[str], below: list[list[str]]) -> bool:
    """As in a matrix."""
    firsts = [row[0] for row in below]
    are_among_them = len(set(firsts)) == len(firsts) and set(firsts) <= set(names)
    return (
        len(names) > 1
        and could_be_square(len(below), len(names))
        and (are_among_them or all(map(is_row_name_of, names, firsts)))
    )


def _lacks_a_corner(fields: list[str], below: list[list[str]], delimiter: str | None, is_quoted: bool) -> bool:
    """R writes no name above its row names."""
    if len(fields) < 2 or {len(row) for row in below} != {len(fields) + 1}:
        return False
    firsts, has_names = [row[0] for row in below], not any(map(_is_numeric, fields))
    if _names_the_rows(fields, below) and (has_names or len(fields) > 2):
        return all(re.fullmatch(f"{NUMBER}|{MISSING}", cell) for cell in below[0][1:])
    are_numbers = all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)
    are_counted = firsts == [*map(str, range(1, len(firsts) + 1))] and (len(firsts) > 2 or not _is_numeric(below[0][1]))
    are_apart = is_quoted or (are_counted and bool(delimiter or named_pair(fields) or twins_in(fields)))
    return has_names and are_numbers and (are_apart or not any(map(_is_numeric, below[0][1:3])))


def _is_header(fields: list[str], below: list[list[str]]) -> bool:
    if (
        not _is_numeric(fields[0])
        and _names_the_rows([*filter(None, fields[1:])], below)
        and _is_numeric(max(below[0][1:], default=""))
    ):
        return True
    twins_found = [each for each in twins_in(fields) if id_rank(each.stem) is not None] if len(fields) < 200 else []
    default = (1, 2) if len(fields) > 2 and is_nameless(fields[0]) else (0, 1)
    pair = named_pair(fields) or (twins_found[0][:2] if twins_found else default)
    last = max(pair)
    below = [row for row in below if row != fields and len(row) > last]
    if len(fields) < 2 or (below and named_pair(below[0]) and not named_pair(fields)):
        return False
    one, other = (fields[column] for column in pair)
    labels = {row[column] for row in below for column in pair}
    if len(fields) > 2 and not fields[0]:
        return True
    if one in labels or other in labels or _is_numeric(one) or _is_numeric(other):
        return False
    # id1,id2 heads a list of names, but is the first pair in a list of id3, id4 and so on.
    twins = TWIN_NAMES.fullmatch(f"{one}\n{other}")
    has_kin = twins and any(re.fullmatch(re.escape(one[:-1]) + r"(\d+|[A-Za-z])", label) for label in labels)
    if named_pair(fields) and not (has_kin and len(fields) == 2):
        return True
    if not below:
        return False
    for column, name in enumerate(fields):
        values = [row[column] for row in below if column < len(row) and not re.fullmatch(MISSING, row[column])]
        is_missing_value = re.fullmatch(f"{MISSING}|{INFINITY}", name)
        over_numbers = _are_numeric(values) and not _is_numeric(name) and not is_missing_value
        if over_numbers and (column not in pair or _are_numeric(labels) or (len(fields) > 2 and "." in values[0])):
            return True
    for *_, stem, marks in [] if has_kin else twins_found:
        if len("".join(marks)) > 2 or (stem and id_rank(stem) != UNKNOWN_NAME):
            return not any(each.marks == marks for row in below for each in twins_in([row[c] for c in pair]))
    if twins:
        return not has_kin and not any(TWIN_NAMES.fullmatch(f"{row[pair[0]]}\n{row[pair[1]]}") for row in below)
    return len(below) >= 3 and not re.search(r"\d", one + other) and all(re.search(r"\d", x) for x in labels)


def _commented_names(text: Text, first: Record, delimiter: str | None, named: Sequence[str]) -> list[str] | None:
    """The names in a comment such as `# source target` just above the first row."""
    above = text.data[: first.offset].rstrip().rpartition(b"\n")[2].decode()
    names = split_plainly(above.lstrip("#% \t"), delimiter)
    are_ids = any(each.stem and id_rank(each.stem) not in (None, UNKNOWN_NAME) for each in twins_in(names))
    fits = len(names) == len(first.fields) and (_is_asked_for(names, named) or named_pair(names) or are_ids)
    return names if fits else None


def _usual_width(rows: list[list[str]]) -> int:
    return Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]


def _is_numeric(field: str) -> bool:
    return field.isdecimal() or bool(A_NUMBER.fullmatch(field))


def _are_numeric(fields: Sequence[str] | set[str]) -> bool:
    return bool(fields) and all(map(_is_numeric, fields))

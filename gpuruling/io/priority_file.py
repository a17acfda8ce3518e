"""Priorities from a file with a label and a number in each row."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from ..errors import InputError
from .columns import Table
from .input import format_suffix
from .layout import find_table
from .names import NUMBER
from .set_file import read_columns, typed
from .text import Text, load_text


def read_priorities(name: str, are_text: bool) -> dict[Any, Any]:
    if format_suffix(name) in (".json", ".parquet"):
        columns = list(read_columns(name, is_raw=True).values())
    else:
        columns = _from_text(load_text(name))
    if len(columns) != 2:
        raise InputError(f"{name} must have two columns, a label and its priority, not {len(columns)}")
    labels = [typed(label, are_text, name) for label in columns[0]]
    priorities = dict(zip(labels, columns[1], strict=True))
    if len(priorities) < len(labels):
        raise InputError(f"{name}: {Counter(labels).most_common(1)[0][0]!r} has more than one priority")
    return priorities


def _from_text(text: Text) -> list[list[Any]]:
    """Rows above the first number, such as a header, are no priorities."""
    found = find_table(text, None, False, [])
    labels, numbers, titles = [], [], 0
    for offset, fields in Table(text, found.dialect, found.start).rows():
        if len(fields) == 2 and fields[0] and re.fullmatch(f"{NUMBER}|(?i:[-+]?inf)", fields[1]):
            labels.append(fields[0])
            numbers.append(
                int(fields[1]) if re.fullmatch(r"[-+]?\d{1,30}", fields[1]) else float(fields[1].replace(",", "."))
            )
        elif labels or (titles := titles + (len(fields) > 1)) > 1 or fields[-1].upper() in ("", "NA", "NAN"):
            raise text.error("expected a label and a number", offset)
    if not labels and text.data.strip():
        raise text.error("expected a label and a number in each row")
    return [labels, numbers]

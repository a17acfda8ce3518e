"""Finding columns by their names."""

from __future__ import annotations

import re
from collections.abc import Sequence

NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
# In order of preference; case, spaces and punctuation do not matter.
PAIR_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("sourceid", "targetid"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("fromnodeid", "tonodeid"),
    ("iid1", "iid2"),
    ("id1", "id2"),
    ("node1", "node2"),
    ("left", "right"),
]


def pair_columns(names: list[str] | None) -> tuple[int, int]:
    if names is None:
        return 0, 1
    # Data frames write their row numbers first, under no name.
    is_indexed = len(names) > 2 and names[0] in ("", "Unnamed: 0")
    return named_pair(names) or ((1, 2) if is_indexed else (0, 1))


def column_named(names: Sequence[str], name: str) -> int | None:
    """An exact match, or else one that differs in case or in a leading #."""
    for spelling in str, lambda text: text.lstrip("#").casefold():
        if spelling(name) in (spelt := [spelling(candidate) for candidate in names]):
            return spelt.index(spelling(name))
    return None


def named_pair(fields: list[str]) -> tuple[int, int] | None:
    names = [re.sub(r"[\W_]", "", field).casefold() for field in fields]
    for one, other in PAIR_NAMES:
        if one in names and other in names:
            return names.index(one), names.index(other)
    return None

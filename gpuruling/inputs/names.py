"""Finding columns by their names."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from . import vocabulary

NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
# As C, R, pandas, PLINK and spreadsheets print it.
MISSING = r"(?i:|[-.?]|na|#?n/a|<na>|null|none|[-+]?nan(?:\(\w*\))?|-?1\.#(?:ind|qnan)0*)"
INFINITY = r"(?i:[-+]?inf(?:inity)?)"
MOST_NAMES = 2000


class Twins(NamedTuple):
    left: int
    right: int
    stem: tuple[str, ...]
    marks: tuple[str, str]


def words_of(name: str) -> list[str]:
    """`FromNodeID2` has from, node, id and 2."""
    return [word.casefold() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+", name)]


def squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def column_named(names: Sequence[str], name: str) -> int | None:
    """An exact match, or else one that differs in case or in a leading #."""
    for spelling in str, lambda text: text.lstrip("#").casefold():
        if spelling(name) in (spelt := [spelling(candidate) for candidate in names]):
            return spelt.index(spelling(name))
    return None


def named_pair(fields: Sequence[str]) -> tuple[int, int] | None:
    names = list(map(squashed, fields))
    return next(((names.index(a), names.index(b)) for a, b in vocabulary.PAIR_NAMES if a in names and b in names), None)


def twins_in(names: Sequence[str]) -> list[Twins]:
    """In the order of their first column. Numbers that go on to a third name are a series, and no sides."""
    marked: defaultdict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for position, name in enumerate(names[:MOST_NAMES]):
        for stem, mark in _stems_of(name):
            marked[stem].setdefault(mark, position)
    found: dict[frozenset[int], Twins] = {}
    for stem, columns in marked.items():
        is_series = sum(map(str.isdecimal, columns)) > 2
        for lefts, rights in vocabulary.SIDES if len(columns) > 1 else []:
            for left, right in itertools.product(sorted(lefts & columns.keys()), sorted(rights & columns.keys())):
                if not (is_series and left.isdecimal()) and (stem or (left and left not in vocabulary.WEAK_SIDES)):
                    twins = Twins(columns[left], columns[right], stem, (left, right))
                    found.setdefault(frozenset(twins[:2]), twins)
    return sorted(found.values(), key=lambda twins: sorted(twins[:2]))


def _stems_of(name: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each way to take a mark from it: a word, or a letter that is joined to an id's name, as in qseqid and SNPA."""
    words = words_of(name)
    yield tuple(words), ""
    for place, word in enumerate(words):
        yield (*words[:place], *words[place + 1 :]), word
        for rest, letter in (word[1:], word[0]), (word[:-1], word[-1]):
            if any(rest in tier for tier in (*vocabulary.ID_WORDS, vocabulary.NEUTRAL_WORDS)):
                yield (*words[:place], rest, *words[place + 1 :]), letter


def id_rank(words: Sequence[str]) -> int | None:
    """How much they sound like an id's name, from 0, the best, to `UNKNOWN_NAME`. None if they name something else."""
    if vocabulary.NO_ID_WORDS.intersection(words):
        return None
    if set(words) <= vocabulary.ID_WORDS[0] | vocabulary.NEUTRAL_WORDS and vocabulary.ID_WORDS[0].intersection(words):
        return 0
    if any(word.endswith("id") for word in words):  # as in qid and docid
        return 1
    tiers = (rank for rank, tier in enumerate(vocabulary.ID_WORDS, 1) if tier.intersection(words))
    return next(tiers, UNKNOWN_NAME) if words else 1


UNKNOWN_NAME = len(vocabulary.ID_WORDS) + 1


def is_nameless(name: str) -> bool:
    return bool(re.fullmatch(vocabulary.NAMELESS, name))


def is_row_name_of(name: str, row_name: str) -> bool:
    """R turns a-1 into a.1, and 7 into X7, when it makes a column's name of it."""
    return name == row_name or name == "X" * row_name[:1].isdecimal() + re.sub(r"\W", ".", row_name)


def could_be_square(rows: int, columns: int) -> bool:
    """From a sample, which has fewer rows if they are long."""
    return min(columns, 4) <= rows <= columns

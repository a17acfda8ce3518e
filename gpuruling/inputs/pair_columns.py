"""Which columns of a table are the pair, from their names and first values. Where these do not say, it refuses."""

from __future__ import annotations

import itertools
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence

from ..ground.errors import InputError
from . import vocabulary
from .names import UNKNOWN_NAME, id_rank, is_nameless, named_pair, squashed, twins_in, words_of
from .table import Table

Sides = tuple[list[int], list[int]]


def find_pair(table: Table) -> tuple[int, int]:
    table.check_rows()
    if table.width < 2:
        return 0, 1  # reading them says what is wrong
    if pair := named_pair(table.names or []):
        _warn_of_fractions(table, pair)
        return pair
    usable = [
        column
        for column in range(table.width)
        if not (_is_row_number(table, column) or (table.width > 2 and table.is_blank(column)))
    ]
    first = _leading_pair(table, usable)
    if table.width > 2 and (pair := _best_twins(table, first)):
        return pair
    table.check_first_columns()
    _refuse_coordinates(table, first)
    if len(usable) > 2:
        _refuse_other_values(table, first)
    _warn_of_fractions(table, first)
    _warn_of_clusters(table, first)
    return first


def with_families(table: Table, left: int, right: int) -> Sides:
    """Each side's id, after its family if the table has one."""
    names = table.names or []
    twins = twins_in(names)
    marks = next((each.marks for each in twins if each[:2] == (left, right)), None)
    families = [each[:2] for each in twins if each.marks == marks and "".join(each.stem) in vocabulary.FAMILY_NAMES]
    families += [(c, c) for c, name in enumerate(names) if squashed(name) in vocabulary.SHARED_FAMILY_NAMES]
    for one, other in families:
        if not {one, other} & {left, right} and not {None, ""} & {*table.sample(one), *table.sample(other)}:
            return [one, left], [other, right]
    return [left], [right]


def _best_twins(table: Table, first: tuple[int, int]) -> tuple[int, int] | None:
    """Those that are named most like an id, and then typed like one."""
    ranked = defaultdict(list)
    for left, right, stem, _ in twins_in(table.names or []):
        kinds = {table.kind_of(left), table.kind_of(right)}
        if (rank := id_rank(stem)) is not None and not kinds & {"fractions", "other"}:
            ranked[rank, rank == UNKNOWN_NAME and kinds != {"text"}].append((left, right))
    if not ranked:
        return None
    (rank, _), best = min(ranked.items())
    if leading := [pair for pair in best if set(pair) == set(first)]:
        return leading[0]
    if rank == UNKNOWN_NAME and _could_be_ids(table, first):  # the first two have as good a claim
        if (table.kind_of(first[0]), table.kind_of(best[0][0])) == ("text", "integers") or _share_values(table, first):
            return None
        best.insert(0, first)
    if len(best) > 1:
        raise _refusal(table, "several pairs of columns may hold the ids", best[:3])
    return best[0]


def _leading_pair(table: Table, usable: list[int]) -> tuple[int, int]:
    """A data frame's index, or a folder's partition key, counts only if the columns need it."""
    index = [column for column in table.index if column in usable]
    columns = [column for column in usable if column not in index]
    if len(columns) < 2 or (index and (table.has_index_of_pairs or not _could_be_ids(table, (columns[0], columns[1])))):
        columns = [*index, *columns]
    return (columns[0], columns[1]) if len(columns) > 1 else (0, 1)


def _is_row_number(table: Table, column: int) -> bool:
    name = table.names[column] if table.names else None
    if table.width <= 2 or (column > 1 and column not in table.index):
        return False
    if name is not None and is_nameless(name):
        return column not in table.index or (table.kind_of(column) == "integers" and not table.has_index_of_pairs)
    values = list(map(str, table.sample(column))) if column == 0 else []
    if not values or values not in ([*map(str, range(start, start + len(values)))] for start in (0, 1)):
        return False
    if (kinds := {table.kind_of(1), table.kind_of(2)}) == {"integers"} and squashed(
        name or ""
    ) in vocabulary.ROW_NUMBER_NAMES:
        return len(values) > 1
    return kinds == {"text"} and (len(values) > 1 or squashed(name or "") in vocabulary.ROW_NUMBER_NAMES)


def _could_be_ids(table: Table, pair: tuple[int, int]) -> bool:
    kinds, names = {table.kind_of(column) for column in pair}, table.names or []
    are_named_otherwise = any(id_rank(words_of(names[column])) is None for column in pair if names)
    is_half_of_another = any(len({*twins[:2]} & {*pair}) == 1 for twins in twins_in(names))
    return kinds in ({"text"}, {"integers"}) and not (are_named_otherwise or is_half_of_another)


def _share_values(table: Table, pair: tuple[int, int]) -> bool:
    return not set(map(str, table.sample(pair[0]))).isdisjoint(map(str, table.sample(pair[1])))


def _refuse_coordinates(table: Table, pair: tuple[int, int]) -> None:
    words = [set(words_of(name)) for name in table.names or []]
    found = [
        next((c for c, own in enumerate(words) if own & kind), None)
        for kind in (vocabulary.LONGITUDES, vocabulary.LATITUDES)
    ]
    if None not in found and (set(found) & set(pair) or not _share_values(table, pair)):
        raise _refusal(
            table, "it has longitudes and latitudes, so its rows are points, not pairs (see Graph.from_points)"
        )


def _refuse_other_values(table: Table, pair: tuple[int, int]) -> None:
    names, texts = table.names or [], [c for c in range(min(table.width, 50)) if table.kind_of(c) == "text"]
    likely = [(one, other) for one, other in itertools.combinations(texts, 2) if _share_values(table, (one, other))]
    for column in pair:
        if table.kind_of(column) == "fractions":
            suggested = likely[:1] or [*itertools.pairwise(texts)][:1]
            raise _refusal(table, f"column {table.title(column)} holds fractions, which are no ids", suggested)
    twins = [set(each[:2]) for each in twins_in(names)]
    if set(pair) not in twins and names:
        if halves := [column for column in pair if any(column in each for each in twins)]:
            raise _refusal(table, f"column {table.title(halves[0])} is one side of a pair that is not named like ids")
        others = [column for column in texts if column not in pair and id_rank(words_of(names[column])) is not None]
        if (
            len(others) > 1
            and not _share_values(table, pair)
            and any(id_rank(words_of(names[column])) is None for column in pair)
        ):
            raise _refusal(table, "its first two columns are not named like ids", [(others[0], others[1]), pair])
    if likely and pair[0] in likely[0] and not _share_values(table, pair):
        hint = " (or --format sif)" * (texts[:3] == [0, 1, 2] and not names)
        raise _refusal(table, f"its first two columns share no id, and others do{hint}", [likely[0], pair])


def _warn_of_fractions(table: Table, pair: tuple[int, int]) -> None:
    if table.is_text and (columns := [column for column in pair if table.kind_of(column) == "fractions"]):
        _warn(table, f"column {table.title(columns[0])} holds fractions, and they are taken as ids")


def _warn_of_clusters(table: Table, pair: tuple[int, int]) -> None:
    are_named_so = [bool(vocabulary.CLUSTER_WORDS.intersection(words_of(table.names[c]))) for c in pair if table.names]
    ids, clusters = ({*map(str, table.sample(column))} for column in pair)
    is_a_partition = len(ids) == len(table.sample(pair[0])) >= 2 * len(clusters) > 2 and ids.isdisjoint(clusters)
    if sum(are_named_so) == 1 or (is_a_partition and _are_unlike(ids, clusters)):
        _warn(table, "this looks like ids and their clusters, not like pairs of ids; each cluster is taken as a vertex")


def _are_unlike(ids: set[str], clusters: set[str]) -> bool:
    """As doc7 and c2 are."""
    id_shapes, cluster_shapes = ({*re.sub(r"\d", "", "\0".join(values)).split("\0")} for values in (ids, clusters))
    return len(cluster_shapes) == 1 and cluster_shapes.isdisjoint(id_shapes)


def _warn(table: Table, problem: str) -> None:
    if not table.is_quiet:
        warnings.warn(f"{table.name}: {problem}. Name the columns if that is meant", stacklevel=1)


def _refusal(table: Table, problem: str, pairs: Sequence[tuple[int, int]] = ()) -> InputError:
    spelt = [[table.names[c] if table.names and table.names[c] else str(c) for c in pair] for pair in pairs]
    return InputError(f"{table.name}: {problem}; {table.how_to_name(spelt or [['A', 'B']])}")

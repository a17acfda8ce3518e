import json
import pickle

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from implied import assert_like_its_pairs, listed, pairs_of_bands, pairs_of_buckets, runs
from support import edges

import gpuruling as gr
from gpuruling.inputs.implied import grouping

mis = gr.maximal_independent_set


@pytest.fixture
def little_room(monkeypatch):
    """So that any `memory` sends even a few buckets through the temporary file."""
    monkeypatch.setattr(grouping, "LEAST_ROOM", 4)
    monkeypatch.setattr(grouping, "BYTES_PER_MEMBERSHIP", 1000)


@st.composite
def banded(draw):
    n, bands, random = (
        draw(st.integers(1, 40)),
        draw(st.integers(1, 4)),
        np.random.default_rng(draw(st.integers(0, 99))),
    )
    return random.integers(0, draw(st.integers(1, 2 * n)), (n, bands)), draw(runs(n))


@pytest.mark.parametrize("memory", [None, 10_000])
def test_buckets_give_the_answers_of_their_pairs(backend, memory, little_room, monkeypatch):
    monkeypatch.setattr("gpuruling.sources.implied.BYTES_PER_BUILT_ROW", 1)

    @settings(max_examples=5 if backend == "cuda" else 80)
    @given(banded())
    def check(case):
        keys, options = case
        assert_like_its_pairs(gr.Buckets(keys), pairs_of_bands(keys), options, backend=backend, memory=memory)

    check()


@pytest.mark.parametrize("memory", [None, "8MB"])
def test_many_items_on_several_threads(memory):
    keys = np.random.default_rng(0).integers(0, 90_000, (100_000, 4)).astype(np.uint64) * np.uint64(2**63 - 25)
    rows = pd.DataFrame(keys).melt(ignore_index=False).reset_index()
    pairs = rows.merge(rows, on=["variable", "value"])[["index_x", "index_y"]].to_numpy()
    for buckets in gr.Buckets(keys), gr.Buckets(rows, item="index", bucket=("variable", "value")):
        np.testing.assert_array_equal(mis(buckets, threads=3, memory=memory).assignment(), mis(pairs).assignment())


def test_a_giant_bucket_lists_no_pairs():
    buckets = gr.Buckets(np.zeros((200_000, 2), np.uint8))
    for options in {}, {"algorithm": "luby"}, {"order": "low_degree"}, {"distance": 2}, {"memory": "1MB"}:
        found = mis(buckets, **options)
        assert (len(found), found.assignment()[1].sum(), found.coarsen().m) == (1, 199_999, 0)
    assert gr.verify(buckets, found, 1)
    with pytest.raises(gr.InputError, match="the buckets imply 39,999,800,000 pairs"):
        gr.as_graph(buckets)


def test_a_degree_order_takes_small_buckets_first():
    buckets = gr.Buckets([[0, 1], [0, 2], [0, 3], [4, 1]])
    assert mis(buckets, order="low_degree").vertices.tolist() == [1, 3]
    assert mis(buckets, order="high_degree").vertices.tolist() == [0]


@pytest.mark.parametrize(
    "keys",
    [
        [[0, 5], [0, None], [None, None], [5, 5]],
        [[2**64 - 1, 1], [2**64 - 1, 2], [2**64 - 2, 3], [1, 1]],
        [[2**99, 1], [2**99, 2], [2**99 + 1, 3], [1, 1]],
        np.array([[0, 5], [0, np.nan], [np.nan, np.nan], [5, 5]]),
        np.ma.masked_equal([[0, 5], [0, 9], [9, 9], [5, 5]], 9),
        np.array([["a", "b"], ["a", ""], ["ab", "c"], ["b", "b"]]),
        np.array([[b"a\0b", b"b"], [b"a\0b", b""], [b"a\0c", b"c"], [b"b", b"b"]]),
        np.array([[b"a", "b"], [b"a", None], [b"a\0", None], [b"b", "b"]], object),
        np.array([[1, 2, 3, 4], [1, 2, 3, 5], [1, 3, 4, 4], [3, 4, 3, 4]], np.uint32).view("V8"),
        np.asfortranarray(np.array([[-1, 5], [-1, 6], [7, 7], [5, 5]], ">i8")),
    ],
)
def test_arrays_of_any_keys(keys):
    assert edges(gr.as_graph(gr.Buckets(keys))) == [[0, 1], [0, 3]]


def test_arrays_without_buckets():
    assert [len(mis(gr.Buckets(np.empty(shape, int)))) for shape in [(0, 3), (3, 0), 0]] == [0, 3, 0]
    assert mis(gr.Buckets(["x", "y", "x"]), order="label").dropped.tolist() == [2]


def test_buckets_on_the_device_stay_there(cupy):
    keys = np.random.default_rng(0).integers(0, 90, (100, 3)).astype(np.uint64)
    assert mis(gr.Buckets(cupy.asarray(keys))).vertices.get().tolist() == mis(gr.Buckets(keys)).vertices.tolist()


KEYS_OF = {3: [0, 1], 1: [0], 4: [], 5: [1, 2, 2], 9: [2, None], 2: [None], 6: [7]}
SPELLINGS = {"integer": lambda k: k * (2**61 - 1), "text": "key {}".format, "bytes": lambda k: b"\0" * k}


def shapes(spell_item, spell_key):
    keys_of = {spell_item(i): [k if k is None else spell_key(k) for k in keys] for i, keys in KEYS_OF.items()}
    rows = [(item, key) for item, keys in keys_of.items() for key in keys or [None]]
    items_of = {key: [item for item, own in rows if own == key] for _, key in rows}
    for shape in rows, keys_of.items(), [(items, key) for key, items in items_of.items()]:
        yield rows, dict(zip(("id", "key"), map(list, zip(*shape, strict=True)), strict=True))


def containers(columns, kind, folder):
    objects = pd.DataFrame({name: pd.Series(values, dtype=object) for name, values in columns.items()})
    with dask.config.set({"dataframe.convert-string": False}):
        yield from (objects, dd.from_pandas(objects, 3, sort=False))
    if kind != "integer":
        yield from (table := pa.table(columns), table.to_pandas(), pl.DataFrame(columns), pl.LazyFrame(columns))
        pq.write_table(table[:3], folder / "a.parquet"), pq.write_table(table[3:], folder / "b.parquet", 2)
        yield str(folder / "*.parquet")
    if kind != "bytes":
        (path := folder / "rows.jsonl").write_text(
            "".join(json.dumps(row) + "\n" for row in objects.to_dict("records"))
        )
        yield path
        if not any(isinstance(values[0], list) for values in columns.values()):
            objects.to_csv(path := folder / "rows.csv", index=False, na_rep="NA" if kind == "integer" else "")
            yield path


@pytest.mark.parametrize("memory", [None, 4096])
@pytest.mark.parametrize("spell_item", [int, "doc/{}".format])
@pytest.mark.parametrize("kind", SPELLINGS)
def test_every_shape_of_table_in_every_container(kind, spell_item, memory, tmp_path, little_room):
    for rows, columns in shapes(spell_item, SPELLINGS[kind]):
        expected = mis(pairs_of_buckets(rows), seed=1)
        for data in containers(columns, kind, tmp_path):
            found = mis(gr.Buckets(data, item="id", bucket="key"), seed=1, memory=memory)
            assert listed(found.labels, *found.assignment()) == listed(expected.labels, *expected.assignment()), data


@pytest.mark.parametrize("memory", [None, 4096])
@pytest.mark.parametrize(
    ("columns", "bucket"),
    [
        ({"band": [0, 0, 1, None, None], "hash": ["x", "x", "x", "y", "y"]}, ("band", "hash")),
        ({"band": [[0, 1], [0], [2], [], None], "hash": [[7, 8], [7], [7], [], None]}, "band+hash"),
        ({"key": [[{"band": band, "hash": b"x"}] for band in (0, 0, 1, 2, 3)]}, "key"),
        ({"band_0": [0, 0, 1, 2, None], "band_1": [5, 6, 0, 1, None]}, ["band_0", "band_1"]),
        ({"key": pa.array(["a", "a", None, None, "b"]).dictionary_encode()}, 1),
        ({"key": pa.array([[1, 2], [1, 3], [4, 5], [6, 7], [8, 9]], pa.list_(pa.uint64(), 2))}, "key"),
        ({"key": [0.0, 0.0, np.nan, np.nan, None]}, "key"),
    ],
)
def test_keys_of_several_parts_and_other_types(columns, bucket, memory):
    found = mis(
        gr.Buckets(pa.table({"id": [*"abcde"]} | columns), item="id", bucket=bucket), order="label", memory=memory
    )
    assert found.vertices.tolist() == [*"acde"]


@pytest.mark.parametrize("memory", [None, "12MB"])
def test_a_key_is_the_same_in_every_block_of_a_text_file(memory, file_of):
    rows = [f"{item},{item % 40_000}" for item in range(60_000)]
    path = file_of("\n".join(["id,key", *rows, "x,007", "y,7", "z,"]), "buckets.csv")
    assert len(mis(gr.Buckets(path, item="id", bucket="key"), memory=memory)) == 40_002


def test_na_among_words_is_a_word(file_of):
    path = file_of("id,country\n1,NA\n2,NA\n3,ZA\n4,\n5,\n", "buckets.csv")
    assert edges(gr.as_graph(gr.Buckets(path, item="id", bucket="country"))) == [[1, 2]]


def test_items_in_no_row_are_kept_and_results_are_values(little_room):
    buckets = gr.Buckets(pa.table({"id": [*"abcd"], "key": [[1], [1, 2], [2, 3], [3]]}), item="id", bucket="key")
    for memory in None, 4096:
        found = mis(pickle.loads(pickle.dumps(buckets)), order="label", items=[*"Zabcd"], memory=memory)
        assert listed(*pickle.loads(pickle.dumps(found)).assignment()) == [[*"Zaacc"], [0, 0, 1, 0, 1]]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"id": [1, None], "key": [1, 1]}, "row 1: an item is missing"),
        ({"id": [["a"], ["b", ""]], "key": [1, 1]}, "row 1: an item is missing or empty"),
        ({"id": [[1], [2]], "key": [[1], [1]]}, "only one of them"),
        ({"id": [1, 2], "key": ["[1, 2]", "[2]"]}, "lists that became text"),
        ({"id": [1, 2], "key": [1e19, np.nan]}, "too large for its floating-point type"),
        ({"id": [1, 2], "key": [1, "1"]}, "this has int and str"),
        ({"id": [1, 2], "hash": [1, 1]}, "unknown column 'key'; the known ones are id, hash"),
    ],
)
def test_bad_tables_are_named(columns, message):
    with pytest.raises(gr.InputError, match=message):
        mis(gr.Buckets(pd.DataFrame(columns), item="id", bucket="key"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.zeros((2, 2, 2), int), {}, "shape"),
        (np.zeros((2, 2), bool), {}, "integers, text or bytes"),
        (np.full((2, 2), 0.5), {}, "not a whole number"),
        ([[1, 2], [3]], {}, "rows differ in length"),
        (np.zeros((2, 2), int), {"item": 0, "bucket": 1}, "an array needs neither"),
        (pd.DataFrame({"a": [1]}), {}, "needs item= and bucket="),
        ("buckets.csv", {"item": "a"}, "needs item= and bucket="),
        ("missing.csv", {"item": "a", "bucket": "b"}, "cannot be read"),
    ],
)
def test_bad_arguments_are_named(data, options, message):
    with pytest.raises(gr.InputError, match=message):
        mis(gr.Buckets(data, **options))


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ({"_bucket_id": ["b0_1f", "b1_2e"], "_curator_dedup_id": [[0, 1], [1, 2]]}, "_curator_dedup_id _bucket_id"),
        (
            {"__signatures__": [[b"a", b"x"], [b"a", b"y"], [b"b", b"y"]], "__index__": [0, 1, 2]},
            "__index__ __signatures__",
        ),
        (
            {"__band_idx__": [0, 0, 1, 1], "__band_val__": [b"a"] * 4, "__index__": [0, 1, 1, 2]},
            "__index__ __band_idx__+__band_val__",
        ),
    ],
    ids=["NeMo Curator", "text-dedup", "text-dedup by band"],
)
def test_the_command_on_what_tools_write(columns, flags, command, tmp_path):
    pq.write_table(pa.table(columns), tmp_path / "buckets.parquet")
    done = command(f"mis buckets.parquet --buckets {flags} --order label --emit dropped")
    assert (done.out, "read 3 vertices (Parquet, items" in done.err) == ("1\n", True)
    assert "not valid" in command(f"verify buckets.parquet - --buckets {flags} --beta 1", 1, input="0\n1\n").out
    assert json.loads(command(f"info buckets.parquet --buckets {flags} --json").out)["edges"] == 2


def test_the_command_keeps_the_best_rows(command, file_of):
    lines = ["id,key,score\n", "a,1,0.5\n", "b,1,0.9\n", "b,2,0.9\n", "c,2,\n", "d,,0.1\n"]
    file_of("".join(lines), "rows.csv")
    for more in "", "--memory 1MB":
        done = command(f"mis rows.csv --buckets id key --priority score --emit rows {more}")
        assert done.out == "".join(lines[row] for row in (0, 2, 3, 5))

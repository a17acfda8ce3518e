"""The formats, folders and column types that other tools keep their tables in."""

import bz2
import decimal
import io
import json
import lzma
import os
import pickle
import sys
import tempfile
import uuid

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from support import ABC, edges
from support import read_every_way as read

import gpuruling as gr


def written(write, *arguments, **options):
    write(*arguments, file := io.BytesIO(), **options)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def arrow_stream(table, file):
    with pa.ipc.new_stream(file, table.schema) as writer:
        writer.write(table)


SCORED = pa.table({"weight": [2.0, 2.0, 0.5], "doc_a": list("abc"), "doc_b": list("bcd")})
GRAPH = nx.from_pandas_edgelist(SCORED.to_pandas(), "doc_a", "doc_b", "weight")
ROWS = [SCORED.column_names, *(list(row.values()) for row in SCORED.to_pylist())]
FORMATS = {
    "jsonl": "".join(json.dumps(row | {"more": [{}]}) + "\n\n" for row in SCORED.to_pylist()),
    "feather": written(pa.feather.write_feather, SCORED, chunksize=2),
    "arrow stream": written(arrow_stream, SCORED),
    "xlsx": workbook(notes=[["made today"]], pairs=[[None, "Pairs"], [], *([None, *row] for row in ROWS)]),
    **{name: written(getattr(nx, f"write_{name}"), GRAPH) for name in ("gml", "gexf", "graphml", "pajek")},
}


@pytest.mark.parametrize("format", FORMATS)
def test_formats_are_told_from_their_content(file_of, format):
    graph = read(file_of(FORMATS[format], "data"), where="weight>1")
    assert (graph.labels.tolist(), edges(graph)) == (list("abcd"), ABC)


@pytest.mark.parametrize(
    ("content", "name", "labels", "count"),
    [
        ("Ann Lee\tpp\tBo\tCy\nDi\n", "g.sif", ["Ann Lee", "Bo", "Cy", "Di"], 2),
        ('{"a": "2020-01-01", "b": "2020-01-02"}\n', "g", ["2020-01-01", "2020-01-02"], 1),
        (f'{{"a": {2**64 - 1}, "b": 1}}\n', "g", [1, 2**64 - 1], 1),
        ('{"a": 1, "b": 2}\n{"a": "x", "b": 2}\n', "g", ["1", "2", "x"], 2),
        ("[1, 2]\n[2, 3]\n", "g", [1, 2, 3], 2),
        (
            "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ] edge [ source 1 target 2 ] ]",
            "g",
            [1, 2, 3],
            1,
        ),
        ('graph [ node [ id 1 label "é" ] node [ id 2 label "b" ] ]', "g", ["b", "é"], 0),
        ('*Vertices 5\n*Arcs :1 "likes"\n1 2\n*Edgeslist\n2 3 4\n', "g.net", [1, 2, 3, 4, 5], 3),
        (workbook(one=[[1, 2.0], [2, 3]]), "g.xlsx", [1, 2, 3], 2),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:.*every row pairs")
def test_what_the_formats_allow(file_of, content, name, labels, count):
    graph = read(file_of(content, name))
    assert (graph.labels.tolist(), graph.m) == (labels, count)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("a pp b\nc pp\n", "g.sif", "line 2: a SIF line"),
        ('{"a": 1, "b": 2}\n{"a": 1}\n', "g", "line 2: an id is missing"),
        ('{"a": 1, "b": 2}\n{"a": 1,\n', "g", "line 2: not JSON"),
        ("graph [ node [ id 1 ", "g", "cannot be read as gml"),
        ('*Vertices 2\n1 "a"\n2 "a"\n*Edges\n1 2\n', "g", "2 vertices, and has 1 different names"),
        (workbook(one=ROWS, two=ROWS), "g", "--sheet one"),
        (FORMATS["feather"][:-20], "g", "cannot be read as Arrow"),
        (lzma.compress(b"1 2\n") + b"x" + lzma.compress(b"2 3\n")[1:], "g", "damaged"),
        (bz2.compress(b"1 2\n") + b"x" + bz2.compress(b"2 3\n")[1:], "g", "damaged"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_bad_files(file_of, content, name, message):
    with pytest.raises(gr.InputError, match=message):
        read(file_of(content, name))


@pytest.mark.parametrize("compress", [lzma.compress, bz2.compress])
def test_every_member_of_a_compressed_file_counts(file_of, compress):
    assert (
        read(file_of(compress(b"1 2\n") + b"\0" * 2**17 + compress(b"2 3\n") + compress(b"") + compress(b"3 4\n"))).m
        == 3
    )


@pytest.mark.parametrize(("format", "module", "extra"), [("xlsx", "openpyxl", "xlsx"), ("gml", "networkx", "networkx")])
def test_a_missing_extra_is_named(file_of, monkeypatch, format, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(gr.InputError, match=rf'pip install "\.\[{extra}\]"'):
        gr.read(file_of(FORMATS[format]))


def test_several_files_of_several_formats(file_of, tmp_path):
    paths = [
        file_of("p edge 4 1\ne 1 2\n", "a.col"),
        file_of(written(pq.write_table, pa.table({"u": [2], "v": [7]})), "b.parquet"),
    ]
    for given in paths, str(tmp_path / "*"):
        graph = read(given)
        assert (graph.labels.tolist(), edges(graph)) == ([1, 2, 3, 4, 7], [[1, 2], [2, 7]])
    with pytest.raises(gr.InputError, match="no file matches"):
        read(tmp_path / "*.csv")


PAIRS = pd.DataFrame({"this": ["a", "b"], "that": ["b", "c"], "w": [0.5, 0.25]})


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (PAIRS.set_index("this"), ABC),
        (PAIRS.set_index(["this", "that"]), ABC),
        (PAIRS.set_index(["this", "that"]).rename_axis([None, None]), ABC),
        (PAIRS[["this", "that"]].set_axis(["p", "q"]), ABC),
        (PAIRS[["this", "that"]].set_axis([9, 2]), ABC),
        (pd.DataFrame({"dst": [7, 8], "n": [1, 1]}, pd.RangeIndex(3, 7, 2, name="src")), [[3, 7], [5, 8]]),
    ],
)
def test_ids_in_a_pandas_index(file_of, frame, expected):
    assert edges(read(file_of(frame.to_parquet()))) == edges(gr.as_graph(frame)) == expected


def test_ids_and_filters_in_partition_keys(tmp_path):
    pd.DataFrame({"src": ["1", "a/b"], "dst": ["x", "1"], "n": [1, 1], "day": [1, 2]}).to_parquet(
        tmp_path, partition_cols=["day", "src"]
    )
    assert edges(read(tmp_path)) == edges(read(f"{tmp_path}/*/*/*.parquet")) == [["1", "a/b"], ["1", "x"]]
    assert edges(read(tmp_path, where="day<2")) == edges(read(tmp_path / "day=1")) == [["1", "x"]]


def part(*row):
    return written(pq.write_table, pa.table({"u": row[:1], "v": row[1:]}))


def test_links_and_other_files_among_the_parts(file_of, tmp_path):
    file_of(part(1, 2), "parts/000"), file_of(part(2, 3), "elsewhere/a.parquet"), file_of("Pairs", "parts/README.md")
    (tmp_path / "parts/more").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/back").symlink_to(tmp_path / "parts")
    assert read(tmp_path / "parts").m == 2
    file_of("3,4\n", "parts/late.csv")
    with pytest.raises(gr.InputError, match=r"late\.csv: cannot be read as Parquet"):
        read(tmp_path / "parts")


@pytest.mark.skipif(not os.path.isdir("/dev/shm"), reason="there is no /dev/shm")
def test_a_file_in_shared_memory_is_a_file():
    with tempfile.NamedTemporaryFile(dir="/dev/shm") as file:
        file.write(part(1, 2)), file.flush()
        assert read(file.name).m == 1


def test_a_delta_table_has_only_its_live_files(file_of, tmp_path):
    def commit(version, *actions):
        return file_of("\n".join(map(json.dumps, actions)), f"t/_delta_log/{version:020}.json")

    for v, name in enumerate(["old", "new part", "kept", "never added"]):
        file_of(part(v, 9), f"t/{name}.parquet")
    first = commit(0, {"add": {"path": "old.parquet"}}, {"add": {"path": "kept.parquet"}})
    commit(1, {"remove": {"path": "old.parquet"}}, {"add": {"path": "new%20part.parquet"}})
    assert edges(read(tmp_path / "t")) == edges(read(tmp_path / "t/*.parquet")) == [[1, 9], [2, 9]]
    actions = pa.Table.from_pylist(list(map(json.loads, first.read_text().splitlines())))
    first.unlink()
    with pytest.raises(gr.InputError, match="lacks commit 0"):
        read(tmp_path / "t")
    pq.write_table(actions, first.with_suffix(".checkpoint.parquet"))
    assert edges(read(tmp_path / "t")) == [[1, 9], [2, 9]]
    commit(
        2, {"remove": {"path": "kept.parquet"}}, {"add": {"path": "kept.parquet", "deletionVector": {"cardinality": 1}}}
    )
    with pytest.raises(gr.InputError, match="deletion vectors"):
        read(tmp_path / "t")


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        ([b"\0", b"a'", b"\xff\0"], pa.binary()),
        ([b"ab", b"cd", b"ef"], pa.binary(2)),
        ([-5, 7, 10**15], pa.decimal128(20, 0)),
        (["a", "b", "é"], pa.string_view()),
    ],
)
def test_other_types_of_id_give_the_set_of_their_python_values(file_of, labels, kind):
    rows, ids = [labels[:2], labels[1:]], pa.array(labels, kind)
    table = pa.table({"u": ids[:2], "v": ids[1:]})
    for graph in table, read(file_of(written(pa.feather.write_feather, table))):
        assert edges(pickle.loads(pickle.dumps(gr.as_graph(graph)))) == rows
        assert [list(gr.ruling_set(graph, 1, seed=s)) for s in range(6)] == [
            list(gr.ruling_set(rows, 1, seed=s)) for s in range(6)
        ]
        assert list(gr.ruling_set(graph, 1, include=labels[1:2])) == labels[1:2]


def test_uuids_and_wide_decimals_in_parquet(file_of):
    labels = [uuid.UUID(int=1), uuid.UUID(int=2**127)]
    ids = pa.array([label.bytes for label in labels], pa.uuid())
    assert edges(read(file_of(written(pq.write_table, pa.table({"u": ids[:1], "v": ids[1:]}))))) == [labels]
    wide = pa.array([1, 2, 3, 10**30], pa.decimal128(38, 0))
    path = file_of(written(pq.write_table, pa.table({"u": wide[::2], "v": wide[1::2]}), row_group_size=1))
    assert read(path).labels.tolist() == ["1", str(10**30), "2", "3"]


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (pl.DataFrame({"u": [1], "v": [2]}).cast(pl.Int128), [1, 2]),
        (pl.DataFrame({"u": [1], "v": [2**100]}, {"u": pl.Int128, "v": pl.Int128}), [1, 2**100]),
        (pd.DataFrame({"u": [0], "v": [2]}).astype(pd.SparseDtype(int, 0)), [0, 2]),
        (pd.DataFrame({"u": pd.Categorical([1], [1, "a"]), "v": pd.Categorical(["a"], [1, "a"])}), [1, "a"]),
        (pa.table({"u": [decimal.Decimal(1)], "v": [decimal.Decimal(10**30)]}), [1, 10**30]),
    ],
)
def test_unusual_columns(frame, expected):
    assert gr.as_graph(frame).labels.tolist() == expected


@pytest.mark.parametrize("missing", [pd.NA, pd.NaT, np.ma.masked, pa.scalar(None)], ids=str)
def test_a_missing_value_is_no_vertex(missing):
    with pytest.raises(gr.InputError, match=r"row 1 has .* where a label should be"):
        gr.ruling_set([("a", "b"), ("b", missing)])

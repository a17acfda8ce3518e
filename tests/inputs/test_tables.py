"""Which columns are the pair, in the tables that other tools write; and the formats that those tools use."""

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

import dask.dataframe as dd
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from support import read_every_way as read

import gpuruling as gr

PATH = [["a", "b"], ["b", "c"]]


def edges(graph):
    return graph.edges().tolist()


@pytest.mark.parametrize(
    "content",
    [
        "#CHROM_A\tPOS_A\tID_A\tCHROM_B\tPOS_B\tID_B\tR2\n1\t5\ta\t1\t6\tb\t0.5\n1\t6\tb\t1\t7\tc\t0.5\n",
        "match_weight,first_name_l,first_name_r,unique_id_l,unique_id_r\n1.5,Al,Al,a,b\n2.5,Bo,Bo,b,c\n",
        "p,source_dataset_l,source_dataset_r,unique_id_l,unique_id_r\n0.9,x,y,a,b\n0.9,y,x,b,c\n",
        "Ref_file\tQuery_file\tANI\tAlign_fraction_ref\tAlign_fraction_query\tRef_name\tQuery_name\n"
        "a\tb\t99.1\t9.5\t9.5\tE coli\tE coli\nb\tc\t99.1\t9.5\t9.5\tE coli\tB\n",
        "query_name,query_md5,match_name,match_md5,jaccard\na,0f,b,1f,0.5\nb,1f,c,2f,0.5\n",
        "pident\tqlen\tslen\tqseqid\tsseqid\n99.5\t7\t8\ta\tb\n98.5\t8\t9\tb\tc\n",
        "n,qid1,qid2,question1,question2\n7,a,b,Who?,Why?\n8,b,c,Why?,How?\n",
        "_id,ltable_id,rtable_id,label\n7,a,b,1\n8,b,c,1\n",
        "level_0,level_1,0\na,b,0.5\nb,c,0.5\n",
        "score,SNPA,SNPB\n0.5,a,b\n0.5,b,c\n",
        "n,loc_1,loc_2,clone_1,clone_2\n3,5,6,a,b\n4,7,8,b,c\n",
        "band,id,id_right\n7,a,b\n7,b,c\n",
        "this,that,words_a,words_b\na,b,1,2\nb,c,2,3\n",
        "this,that,len_1,len_2\na,b,1,2\nb,c,2,3\n",
        "V1,V2,V3,V4\na,b,1,2\nb,c,2,3\n",
        "left_doc,right_doc\na,b\nb,c\n",
        "query,reference\na,b\nb,c\n",
        "Unnamed: 0.1,Unnamed: 0,this,that,w\n0,7,a,b,1\n1,9,b,c,1\n",
        "index,this,that,w\n0,a,b,1\n1,b,c,1\n",
        "0,a,b\n1,b,c\n",
        '"this" "that"\n"4" "a" "b"\n"9" "b" "c"\n',
        "this\tthat\tw\n1\ta\tb\t0.5\n2\tb\tc\t0.5\n",
        "source,target\n# a remark, with a comma\na,b\n# more\nb,c\n",
    ],
    ids=lambda content: content.partition("\n")[0][:50],
)
def test_the_pair_is_found(file_of, content):
    assert edges(read(file_of(content))) == PATH


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0.1 0.2 0.3\n0.4 0.5 0.6\n", "column 0 holds fractions.*--columns"),
        ("w,x,this,that\n0.5,1,a,b\n0.5,1,b,c\n", "--columns this that"),
        ("lon,lat\n1.5,2.5\n", "longitudes and latitudes"),
        ("name,city,Latitude,Longitude\na,b,1,2\n", "longitudes and latitudes"),
        (
            "w,gene_a,gene_b,protein_a,protein_b\n1,a,b,c,d\n",
            "--columns gene_a gene_b or --columns protein_a protein_b",
        ),
        ("CHR_A BP_A CHR_B BP_B R2\n1 5 1 6 0.5\n", "one side of a pair"),
        ("CHR POS1 POS2 R2\n1 100 200 0.9\n", "'POS1' is one side of a pair"),
        ("year,month,home,away\n2013,1,a,b\n", "--columns home away"),
        ("score,kept,other\n0.9,a,b\n", "holds fractions.*--columns kept other"),
        ("a pp b\nb pp c\n", "--format sif.*--columns 0 2"),
        ("w,my gene_a,my gene_b,x doc_a,x doc_b\n1,a,b,c,d\n", "--columns 'my gene_a' 'my gene_b'"),
    ],
)
def test_what_the_evidence_does_not_settle_is_refused(file_of, content, message):
    with pytest.raises(gr.InputError, match=message):
        read(file_of(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0704.0001 0704.0002\n", "holds fractions"),
        ("source,target\n" + "".join(f"{v},{v}\n" for v in range(300)), "every row pairs an id with itself"),
        ("doc_id,cluster_id\n1,1\n2,1\n", "ids and their clusters"),
        ("doc1,c1\ndoc2,c1\ndoc3,c2\ndoc4,c2\n", "ids and their clusters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_table_is_read_with_a_warning(file_of, content, message):
    with pytest.warns(UserWarning, match=message):
        assert read(file_of(content)).n > 1


def test_loops_at_the_start_are_no_cause_for_a_warning(file_of):
    assert read(file_of("".join(f"{v} {v}\n" for v in range(300)) + "1 2\n")).m == 1


@pytest.mark.parametrize("line", ["##ing", "#", "#1", "%x", "# x"])
def test_a_full_row_under_a_header_is_a_row(file_of, line):
    for delimiter in ",\t" + " " * (line[1:].isalnum() or line == "##ing"):
        assert read(file_of(f"source,target\n{line},a\nb,a\n".replace(",", delimiter))).labels.tolist() == [
            line,
            "a",
            "b",
        ]


@pytest.mark.parametrize(
    ("cells", "options", "passing"),
    [
        ("-nan nan(ind) -1.#IND . <NA> None 2 +Infinity", {}, 2),
        ("1,200 1,5 0,5", {}, 2),
        ("1,001 0.5", {}, 1),
        ("1.000,5 0,5", {}, 1),
        ("1,000 1", {"decimal": ","}, 0),
        ("1,000 1", {"decimal": "."}, 1),
    ],
)
def test_numbers_as_they_are_written(file_of, cells, options, passing):
    path = file_of("source\ttarget\tw\n" + "".join(f"a{v}\tb{v}\t{cell}\n" for v, cell in enumerate(cells.split())))
    assert read(path, where="w>1.1", **options).m == passing


def test_ids_of_several_columns(file_of):
    rows = [(("B", 10, "x"), ("A", 9, "é'")), (("A", 9, "é'"), ("B", 9, "x")), (("A", 10, "x"), ("B", 9, "x"))]
    path = file_of("a,b,c,d,e,f\n" + "".join(",".join(map(str, (*u, *v))) + "\n" for u, v in rows))
    graph = read(path, columns=(("a", "b", "c"), "d+e+f"))
    assert edges(graph) == edges(gr.as_graph(rows))
    for seed in range(5):
        options = {"seed": seed, "priority": {rows[0][0]: 1}, "exclude": [("A", 10, "x")] * (seed % 2)}
        assert list(gr.ruling_set(graph, 1, **options)) == list(gr.ruling_set(rows, 1, **options))
    assert edges(pickle.loads(pickle.dumps(graph))) == edges(graph)


@pytest.mark.parametrize(
    "wrap",
    [
        pd.DataFrame,
        pl.DataFrame,
        pa.table,
        lambda c: dd.from_pandas(pd.DataFrame(c), 2),
        lambda c: gr.EdgeStream([pa.table(c)]),
    ],
)
def test_frames_follow_the_same_rules(wrap):
    kin = {"FID1": ["A", "A"], "IID1": [1, 2], "FID2": ["B", "B"], "IID2": [1, 1], "KINSHIP": [0.5, 0.5]}
    assert edges(gr.as_graph(wrap(kin))) == [[("A", 1), ("B", 1)], [("A", 2), ("B", 1)]]
    assert edges(gr.as_graph(wrap(kin | {"IID2": [3, 3]}))) == [[1, 3], [2, 3]]
    assert edges(gr.as_graph(wrap({"BP_A": [1, 2], "SNP_A": ["a", "b"], "BP_B": [3, 4], "SNP_B": ["b", "c"]}))) == PATH


DISTANCES = pd.DataFrame([[0, 0.1, 0.9], [0.1, 0, 0.2], [0.9, 0.2, 0]], list("abc"), list("abc"))


@pytest.mark.parametrize(
    "content",
    [
        DISTANCES.to_csv(),
        DISTANCES.to_csv(sep="\t"),
        DISTANCES.to_csv(sep=" ", index_label=False),
        DISTANCES.to_csv(sep=";", decimal=","),
        DISTANCES.to_csv(index=False),
        DISTANCES.to_csv(lineterminator=",\n"),
        DISTANCES[::-1].to_csv(),
        DISTANCES.where(np.tri(3) > 0).to_csv(),
        DISTANCES.to_parquet(),
        "  3\na         0 0.1 0.9\nb         0.1 0 0.2\nc         0.9 0.2 0\n",
        "3\na 0 0.1\n  0.9\nb 0.1 0\n  0.2\nc 0.9 0.2\n  0\n",
        "3\na\nb\t0.1\nc\t0.9\t0.2\n",
        "3\na 0\nb 0.1 0\nc -nan 0.2 0\n",
        "3\na 0.1 0.9\nb 0.2\nc\n",
    ],
    ids=lambda content: repr(content[:24]),
)
def test_matrices(file_of, content):
    path = file_of(content)
    assert edges(read(path, where="value<0.5")) == PATH
    with pytest.raises(gr.InputError, match=r"is a matrix.*--where"):
        read(path)


def test_a_matrix_with_more_rows_than_the_sample_or_too_few(file_of):
    names = [f"s-{v}" for v in range(230)]
    matrix = pd.DataFrame(abs(np.subtract.outer(range(230), range(230))), names, [x.replace("-", ".") for x in names])
    graph = read(file_of(matrix.to_csv()), where="value<2")
    assert (graph.labels.tolist(), graph.m) == (sorted(names), 229)
    with pytest.raises(gr.InputError, match="a row for each of its 230 columns"):
        read(file_of(matrix[:-1].to_csv()), where="value<2")
    with pytest.raises(gr.InputError, match="ends after 4 rows"):
        read(file_of("5\na\nb 1\nc 1 1\nd 1 1 1\n"), where="value<2")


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
    assert (graph.labels.tolist(), edges(graph)) == (list("abcd"), PATH)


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
        (PAIRS.set_index("this"), PATH),
        (PAIRS.set_index(["this", "that"]), PATH),
        (PAIRS.set_index(["this", "that"]).rename_axis([None, None]), PATH),
        (PAIRS[["this", "that"]].set_axis(["p", "q"]), PATH),
        (PAIRS[["this", "that"]].set_axis([9, 2]), PATH),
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


@pytest.mark.parametrize(
    ("names", "where", "counts"),
    [
        (["plink.ld"], "R2>0.8", (15_441, 5_567)),
        (["MXL_ASW.kin", "../graphs/MXL_ASW.kin0"], "Kinship>0.0884", (173, 128)),
        (["somalier.pairs.tsv"], "relatedness>0.2", (53, 27)),
        (["Ndb.csv"], "ani>0.99", (5, 1)),
        (["galFiltered.sif"], None, (330, 358)),
        (["lesmis.gml"], None, (77, 254)),
    ],
)
def test_real_tables(public_tables, names, where, counts):
    graph = read([public_tables / name for name in names], where=where)
    assert (graph.n, graph.m) == counts

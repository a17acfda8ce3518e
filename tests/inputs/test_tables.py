"""Which columns are the pair, in the tables that other tools write."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pytest
from support import ABC, edges
from support import read_every_way as read

import gpuruling as gr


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
    assert edges(read(file_of(content))) == ABC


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
    assert edges(gr.as_graph(wrap({"BP_A": [1, 2], "SNP_A": ["a", "b"], "BP_B": [3, 4], "SNP_B": ["b", "c"]}))) == ABC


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
    assert edges(read(path, where="value<0.5")) == ABC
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

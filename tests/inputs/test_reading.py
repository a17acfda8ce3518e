"""Edge lists and CSV as people save them, and Matrix Market."""

import bz2
import csv
import gzip
import io
import lzma
import random
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import reference
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from support import outcome, row_lists
from support import read_every_way as read

import gpuruling as gr
from gpuruling.inputs.files.columns import Block
from gpuruling.inputs.files.records import lines_of
from gpuruling.inputs.files.text import Text

NUMBERS = [[1, 2], [2, 30], [4, 30]]
NAMES = [["Ann Lee", "Zoë"], ["NA", "Zoë"]]


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 30\n30 4",
        "1\t2\r\n2\t30\r\n30\t4\r\n",
        "1 2\r2 30\r30 4\r",
        "# it's \"quoted, too\n% other\n1 2\n\n#2 9\n2 30\n30 4\n# end\n",
        "  1   2 \n  2  30\n 30\t 4\t\n",
        "1\t2\n2 30\n30\t4\n",
        "1 2\t0.5\n2 30\t1\n30 4\t1\n",
        "1 2 0,5\n2 30 1,5\n30 4 2,5\n",
        "1 2 # first, of three\n2 30 0.5\n30 4\n",
        "1 2 {'w': 1, 'c': 'x'}\n2 30 {'w': 2, 'c': 'y'}\n30 4 {}\n",
        "1,2\n2,30\n30,4\n",
        "1, 2\n 2 , 30\n,\n#5,6\n30,\t4\n",
        "1,\t2\n2,\t30\n30,\t4\n",
        '"1","2"\n"2","30"\n"30","4"\n',
        "1|2\n2|30\n30|4\n",
        "1,2,NA\n2,30,0.5\n30,4,1\n",
        "x,y\n1,2\n2,30\n30,4\n",
        "u v\n1 2\n2 30\n30 4\n",
        "w,Target,SOURCE\n9,1,2\n9,2,30\n9,30,4\n",
        ",0,1\n0,1,2\n1,2,30\n2,30,4\n",
        '"","a","b"\n"1",1,2\n"2",2,30\n"3",30,4\n',
        "from;to;score\n1;2;0,5\n2;30;1,5\n30;4;2\n",
        "sep=;\na;b\n1;2\n2;30\n30;4\n",
        "My edges\n\nsource,target\n1,2\n2,30\n30,4\n",
        "My edges,,\n,,\na,b,c\n1,2,3\n2,30,3\n30,4,3\n",
        "Edges, as of March\nsource,target\n1,2\n2,30\n30,4\n",
        "The edges of graph 5\n1 2\n2 30\n30 4\n",
        "a,b\n1,2\na,b\n2,30\n30,4\n",
        "\ufeffa,b\n1,2\n\ufeffa,b\n2,30\n30,4\n",
        "a,b,\n1,2,\n2,30,\n30,4,\n",
        "a,b,note\n1,2\n2,30,x\n30,4\n",
        'a,b,note\n1,2,"one\n5,6\nthree"\n2,30,x\n30,4,5" tall\n',
        f"a,b,note\n1,2,{'x' * 3_000_000}\n2,30,x\n30,4,y\n",
    ],
    ids=lambda content: repr(content[:40]),
)
def test_numbers(file_of, content):
    assert read(file_of(content)).edges().tolist() == NUMBERS


@pytest.mark.parametrize(
    "content",
    [
        "Ann Lee,Zoë\nZoë,NA\n",
        "Ann Lee\tZoë\nZoë\tNA\n",
        '"Ann Lee" Zoë\nZoë "NA"\n',
        'Source,Target\n "Ann Lee" , Zoë\u00a0\nZoë,NA\n',
        "doc_a,doc_b\nAnn Lee,Zoë\nZoë,NA\n",
        "name1,name2\nAnn Lee,Zoë\nZoë,NA\n",
        "who,whom,score\nAnn Lee,Zoë,1\nZoë,NA,2\n",
        "People\nsource;target\nAnn Lee;Zoë\n\nZoë;NA\n",
        "# people, mostly\nAnn Lee,Zoë\n# Bob,Eve\nZoë,NA\n",
        "#IID1\tIID2\tKINSHIP\nAnn Lee\tZoë\t0.1\nZoë\tNA\t0.2\n",
        "FID1\tID1\tFID2\tID2\nf\tAnn Lee\tg\tZoë\ng\tZoë\tf\tNA\n",
    ],
    ids=repr,
)
def test_names(file_of, content):
    assert read(file_of(content)).edges().tolist() == NAMES


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_compression(file_of, encoding, compress):
    content = compress("source,target\r\nAnn Lee,Zoë\r\nZoë,NA\r\n".encode(encoding))
    assert read(file_of(content)).edges().tolist() == NAMES


def test_a_column_that_was_saved_as_floats_is_pointed_out(file_of):
    with pytest.warns(UserWarning, match="like 7.0"):
        assert read(file_of("1,2.0\n2,3.0\n")).n == 4


def test_a_stray_byte_spoils_no_label(file_of):
    assert read(file_of("Zoë,".encode() + b"caf\xe9\n")).labels.tolist() == ["Zoë", "café"]
    assert read(file_of(b"# \xe9\n" + "Ann Lee,Zoë\nZoë,NA\n".encode())).edges().tolist() == NAMES


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("", []),
        ("# nothing\n\n", []),
        ("source,target\n", []),
        ("a,b", ["a", "b"]),
        ("5 5\n5 6", [5, 6]),
        ("007 7\n7 8\n", ["007", "7", "8"]),
        ("+7 7\n", ["+7", "7"]),
        ("-0 0\n", ["-0", "0"]),
        ("--1 0\n", ["--1", "0"]),
        ("1 2\n0x10 16\n", ["0x10", "1", "16", "2"]),
        ("1 2\n2 x\n", ["1", "2", "x"]),
        ("-3 0\n", [-3, 0]),
        ("9007199254740993 18446744073709551615\n", [2**53 + 1, 2**64 - 1]),
        ("1 18446744073709551616\n", ["1", "18446744073709551616"]),
        ("a,b\nb,c\n", ["a", "b", "c"]),
        ("a b\nc d\n", ["a", "b", "c", "d"]),
        ("id1,id2\nid3,id4\n", ["id1", "id2", "id3", "id4"]),
        ("doc1,doc2\nimg1,img2\n", ["doc1", "doc2", "img1", "img2"]),
        ("image,copy\n1.jpg,2.jpg\n2.jpg,3.jpg\n1.jpg,3.jpg\n", ["1.jpg", "2.jpg", "3.jpg"]),
        ("#py,#go\n#go,c\n", ["#go", "#py", "c"]),
        ("#py,#go\n#go,#c\n", ["#c", "#go", "#py"]),
        ("source,target\n#py,#go\n", ["#go", "#py"]),
        ('"a,b","c ""d"""\n"e\nf",5" nail\n', ['5" nail', "a,b", 'c "d"', "e\nf"]),
        ('"Al" Y,b\n', ['"Al" Y', "b"]),
        ("a b {'w': 1, 'c': 2}\nb c {'w': 1, 'c': 2}\n", ["a", "b", "c"]),
    ],
    ids=repr,
)
def test_labels(file_of, content, labels):
    assert read(file_of(content)).labels.tolist() == labels


@pytest.mark.filterwarnings("ignore:.*Name the columns", "ignore:.*every row pairs")
@given(
    row_lists(st.text('ab7 ,;"\té#', min_size=1, max_size=5).map(lambda text: f"x{text}y")),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_whatever_the_csv_module_writes(tmp_path_factory, rows, delimiter, quoting):
    content, path = io.StringIO(), tmp_path_factory.getbasetemp() / "written.csv"
    csv.writer(content, delimiter=delimiter, quoting=quoting).writerows([("source", "target"), *rows])
    path.write_bytes(content.getvalue().encode())
    neighbours = reference.neighbours_of(rows)
    assert read(path).edges().tolist() == sorted([u, v] for u in neighbours for v in neighbours[u] if u < v)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_files_give_a_graph_or_an_input_error_and_both_parsers_agree(file_of, monkeypatch):
    samples = [
        b"# c\n1 2\n2 3\n3 4\n",
        b"1\t2\t5\n2\t3\t5\n3\t4\t5\n",
        b'source,target,w\n"a",b,1\nb,"c d",2\nc,e,3\n',
        b"a;b\nb;c\nc;d\n",
        b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 1\n",
        b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
    ]
    pieces = [b"", *(bytes([byte]) for byte in b' \t\n\r",;#%-0x\0\x0c\xe9'), b"\xc2\xa0", b"9" * 12]
    chance = random.Random(0)
    for _ in range(2500):
        content = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content))
            content[at : at + chance.randint(0, 2)] = chance.choice(pieces)
        path = file_of(bytes(content))
        in_bulk = outcome(partial(gr.read, path))
        with monkeypatch.context() as patch:
            patch.setattr(Block, "_read_in_bulk", lambda *_: None)
            patch.setattr(Block, "integer_pairs", lambda *_: None)
            assert outcome(partial(gr.read, path)) == in_bulk, content


@pytest.mark.parametrize("content", ["# c\n1\t2\n2\t3\n", "1 2 \n2 3 \n", 'from,to\n"a, b",c\n\nc,d'])
def test_regular_files_are_read_in_bulk(file_of, monkeypatch, content):
    monkeypatch.delattr(Block, "_read_row_by_row")
    assert read(file_of(content)).m == 2


SCORED = "id;left doc;right doc;Score\n1;a;b;0,3\n2;b;c;0,1\n3;c;d;NA\n"


@pytest.mark.parametrize(
    ("content", "options", "edges", "n"),
    [
        (SCORED, {"columns": ["left doc", "right doc"], "where": "score>0.1"}, [["a", "b"]], 4),
        (SCORED, {"columns": (1, 2), "where": " 3 != 3e-1 "}, [["b", "c"]], 4),
        ("1 2 5\n2 9 1\n", {"where": "2>=5"}, [[1, 2]], 3),
        ("# p q r\n1 2 5\n", {"columns": ("p", "r")}, [[1, 5]], 2),
        ("p,q\na,b\n", {"header": True}, [["a", "b"]], 2),
        ("0,1\n5,6\n", {"header": True}, [[5, 6]], 2),
        ("from,to\n", {"header": False}, [["from", "to"]], 2),
        ("a,b c\n", {"format": "edgelist"}, [["a,b", "c"]], 2),
        ("1 2,3\n", {"format": "csv"}, [["1 2", "3"]], 2),
        ("1 2 3 4 5 6\n2 3\n", {"columns": (0, 1)}, [[1, 2], [2, 3]], 3),
    ],
)
def test_options(file_of, content, options, edges, n):
    graph = read(file_of(content), **options)
    assert (graph.edges().tolist(), graph.n) == (edges, n)


BANNER = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("# c\n1 2\n\n3\n4 5\n", {}, "line 4: the row has 1 field"),
        ("3\n1 2\n4 5\n", {}, "line 1: the row has 1 field"),
        ("a\nb,c\nc,d\n", {}, "line 1: the row has 1 field"),
        ("a,b\r\n1,2\r\n3,\r\n", {}, "line 3: an id is empty"),
        ("1\t2\t9\n3\t\t9\n", {}, "line 2: an id is empty"),
        ('from,to\na,b\nc,"d\ne,f\n', {}, "line 3: a quote is opened and never closed"),
        ("from,to\na,b\nLee, Ann,c\n", {}, "line 3: the row has 3 fields and the header 2"),
        ("source target\nAnn Lee c\nc d\n", {}, "line 2: the row has 3 fields"),
        ("a b\nAnn Lee c\nc d\n", {}, "line 2: the row has 3 fields"),
        ("1 2 3 4 5 6\n2 3\n", {}, "line 1: .* adjacency list"),
        (b"1 2\n" * 9 + b"\0", {}, "line 10: not a text file"),
        (b"a b\n\x81 c\n", {}, "line 2: neither UTF-8 nor"),
        ("a b\n\u0418\u0432\u0430\u043d c\n".encode("cp1251"), {}, "line 2: neither UTF-8 nor"),
        ("a b\n東京 c\n".encode("gbk"), {}, "line 2: neither UTF-8 nor"),
        ("a,b\n1,2\n#N/A,3\n", {}, "line 3: .* error value, #N/A"),
        (gzip.compress(b"1 2\n" * 99)[:-9], {}, "cut short or damaged"),
        (b"\x93NUMPY\x01\0", {}, "cannot be read as a NumPy file"),
        (f"1 2\n3 {'4' * 2**24}\n", {}, "line 2: the line is longer than the limit"),
        ('{"nodes": [1, 2]}', {}, "JSON"),
        (SCORED, {"columns": ("left doc", "up")}, "unknown column 'up'; the known ones are id, left doc"),
        (SCORED, {"where": "left doc>1"}, "line 2: where needs a number"),
        ("1 2\n", {"columns": (0, 5)}, "line 1: the row has 2 fields and needs 6"),
        ("1 2\n", {"where": "w>1"}, "no header"),
        (BANNER + "2 3 0\n", {}, "line 2: .* must be square"),
        (BANNER + "3 3 2\n1 2\n% c\n4 1\n", {}, "line 5: an index must be from 1 to 3, not '4'"),
        (BANNER + "3 3 1\n1 0\n", {}, "line 3: an index must be from 1 to 3"),
        (BANNER + "3 3 1\n1 1.5\n", {}, "line 3: .* not '1.5'"),
        (BANNER + "3 3 2\n1 2\n", {}, "line 3: the file ends after 1 entries, and its size line declares 2"),
        (BANNER + f"{10**12} {10**12} 0\n", {}, "line 2: .* the limit is"),
        (BANNER + "3 3\n", {}, "line 2: expected the Matrix Market size line"),
        (BANNER, {}, "size line .* is missing"),
        (BANNER + "1 1 0\n", {"where": "2>0"}, "where does not apply"),
    ],
    ids=lambda value: value[:50] if isinstance(value, str) else "",
)
def test_bad_files(file_of, content, options, message):
    with pytest.raises(gr.InputError, match=f"graph.txt.*{message}"):
        read(file_of(content), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "xls"}, "unknown format 'xls'; the known ones are edgelist, csv"),
        ({"columns": "ab"}, "columns must be two"),
        ({"columns": (0, 0)}, "two different"),
        ({"where": "__import__('os').getpid()>0 or 1"}, "where must compare"),
        ({"header": "yes"}, "header must be"),
    ],
)
def test_bad_options(file_of, options, message):
    with pytest.raises(gr.InputError, match=message):
        read(file_of("1 2\n"), **options)


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize(
    ("field", "symmetry"),
    [("real", "general"), ("integer", "symmetric"), ("real", "skew-symmetric"), ("complex", "hermitian")],
)
def test_whatever_scipy_writes(tmp_path, field, symmetry, dense):
    lower = np.tril(np.random.default_rng(0).integers(0, 2, (9, 9)), -1) * {"complex": 1j, "real": 0.5}.get(field, 1)
    matrix = lower + {"general": 0, "skew-symmetric": -1}.get(symmetry, 1) * lower.conj().T
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix if dense else scipy.sparse.coo_array(matrix), "", field, None, symmetry)
    graph = read(tmp_path / "a.mtx")
    assert graph.labels.tolist() == list(range(1, 10))
    assert graph.edges().tolist() == (np.argwhere(lower.T) + 1).tolist()


def test_matrix_market_without_its_banner(file_of):
    assert read(file_of("% c\n3 3 1\n1 2\n", "a.mtx")).n == 3


@pytest.mark.parametrize("claimed", [0, 3, 10**6])
def test_a_file_that_is_not_as_long_as_it_said_is_still_read_whole(file_of, monkeypatch, claimed):
    monkeypatch.setattr("gpuruling.inputs.files.blocks.status_of", lambda _: SimpleNamespace(st_size=claimed))
    assert gr.read(file_of("0 1\n1 2\n")).m == 2


@given(st.lists(st.sampled_from(["", " \u00a0\f", "a,b", "é" * 700, "x" * 2047, "1 2\x0b3\u2028"])), st.integers(0, 3))
def test_lines_keep_their_offsets_across_batches(lines, skipped):
    offsets = np.cumsum([0, *(len(line.encode()) + 1 for line in lines)]).tolist()
    expected = [(offset, line) for offset, line in zip(offsets, lines, strict=False) if line[:1] not in " "]
    start = offsets[min(skipped, len(lines))]
    found = lines_of(Text("a", "\n".join(lines).encode()), start)
    assert list(found) == [each for each in expected if each[0] >= start]

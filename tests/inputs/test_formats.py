"""METIS, DIMACS, PACE, bipartite KONECT, Parquet and NumPy files, read whole and scanned."""

import contextlib
import gzip
import io
import random
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse
from support import outcome
from support import read_every_way as read

import gpuruling as gr

PATH = ([1, 2, 3, 4], [[1, 2], [2, 3]])  # with the isolated vertex 4


def described(graph):
    return graph.labels.tolist(), graph.edges().tolist()


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def parquet(**columns):
    return saved(lambda file: pq.write_table(pa.table(columns), file, row_group_size=2))


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


ROWS = np.array([[1, 2], [3, 2], [4, 4]])
FILES = {
    "metis": "4 2\n2\n1 3\n2\n\n",
    "metis, last line left open": "% c\n 4 2 0\r\n2\r\n% c\r\n 1  3 \r\n2\r\n",
    "metis 1": "4 2 1\n2 9\n1 9 3 7\n2 7\n\n\n\n",
    "metis 10": "4 2 10\n9 2\n9 1 3\n9 2\n9\n",
    "metis 011 2": "4 2 011 2\n8 9 2 7\n8 9 1 7 3 7\n8 9 2 7\n8 9\n",
    "metis 111": "4 2 111\n5 9 2 7\n5 9 1 7 3 7\n5 9 2 7\n5 9\n",
    "metis 100": "4 2 100\n5 2\n5 1 3\n5 2\n5\n",
    "dimacs": "c a\nc\np edge 4 2\nn 1 5\ne 1 2\nc b\ne 3 2\n",
    "dimacs arcs": "p sp 4 3\na 1 2 9\na 2 1 9\na 2 3 4",
    "dimacs both ways": "p col 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
    "pace": "c x\np tw 4 2\n1 2\nc 1 4\n2 3\n",
    "zstd": zstd(b"1 2\n2 3\n4 4\n"),
    "zstd in two frames": zstd(b"1 2\n2 3") + zstd(b"\n4 4\n"),
    "parquet": parquet(w=[0.5] * 3, DST=ROWS[:, 1].astype("uint8"), src=ROWS[:, 0]),
    "parquet in gzip": gzip.compress(parquet(a=ROWS[:, 0], b=ROWS[:, 1])),
    "npy": saved(np.save, ROWS),
    "npy by column": saved(np.save, np.asfortranarray(ROWS.astype(">u2"))),
    "npy with weights": saved(np.save, np.c_[np.r_[ROWS, ROWS], np.full(6, 0.5)]),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_content_tells_the_format(file_of, kind):
    for name in "data", "data.txt", "data.graph":
        assert described(read(file_of(FILES[kind], name))) == PATH


@pytest.mark.parametrize("format", ["csr", "csc", "coo"])
def test_npz(file_of, format):
    matrix = scipy.sparse.coo_array(([0, 5], ([1, 1], [0, 2])), shape=(4, 4)).asformat(format)
    assert described(read(file_of(saved(scipy.sparse.save_npz, matrix)))) == ([0, 1, 2, 3], [[0, 1], [1, 2]])


def test_a_bipartite_file_keeps_its_sides_apart(file_of):
    graph = read(file_of("% bip unweighted\n% 2 1 2\n1 1\n1 2\n"))
    assert described(graph) == (["L1", "R1", "R2"], [["L1", "R1"], ["L1", "R2"]])


def test_a_file_that_is_both_metis_and_an_edge_list(file_of):
    square = "4 4\n2 4\n1 3\n2 4\n1 3\n"
    with pytest.raises(gr.InputError, match="name the format: metis or edgelist"):
        read(file_of(square))
    assert read(file_of(square), format="metis").m == read(file_of(square, "c4.graph")).m == 4
    assert read(file_of(square), format="edgelist").m == read(file_of(square, "c4.edges")).m == 2
    assert read(file_of("1 2\n2 3\n3 4\n", "pairs.graph")).m == 3


def test_parquet_labels_options_and_folders(tmp_path, file_of):
    names = pa.array(["007", "NA", "é"]).dictionary_encode()
    scored = file_of(parquet(x=names, k=np.float32([0.3, 0.1, np.nan]), y=["NA", "é", "z"]))
    assert described(read(scored, columns=("x", "y"), where="k>0.1")) == (["007", "NA", "z", "é"], [["007", "NA"]])
    huge = np.uint64([2**64 - 1, 2**63])
    assert read(file_of(parquet(a=huge, b=[1, 2]))).labels.tolist() == [1, 2, 2**63, 2**64 - 1]
    (tmp_path / "parts" / "day=2").mkdir(parents=True)
    for name, content in [
        ("part-0.parquet", parquet(a=[1], b=[2])),
        ("day=2/part-1.parquet", parquet(b=np.int8([3, 4]), a=[2, 4])),
        ("empty.parquet", parquet(a=[], b=[])),
        ("_SUCCESS", b""),
        (".part-0.crc", b"x"),
    ]:
        file_of(content, f"parts/{name}")
    assert described(read(tmp_path / "parts")) == PATH


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("4 2\n2\n1 3\n", "g.graph", "line 4: the file ends here"),
        ("3 2\n2\n1 9\n2\n", "g.graph", "line 3: a neighbour must be from 1 to 3, not '9'"),
        ("3 3\n2\n1 3\n2\n", "g.graph", "line 4: the file ends after 4 neighbours"),
        ("2 1\n2\n1\n1\n", "g.graph", "line 4: the header declares only 2"),
        ("2 1 1\n% c\n2 5\n1\n", "g.graph", "line 4: the line lacks a weight"),
        (f"{10**12} 1\n2\n1\n", "g.graph", "line 1: .* the limit is"),
        (f"c\np edge {10**12} 0\n", "g", "line 2: .* the limit is"),
        ("p edge 3 2\ne 1 2\n", "g", "line 2: the file ends after 1 entries"),
        ("p edge 3 2\ne 1 2\ne 0 2\n", "g", "line 3: an index must be from 1 to 3"),
        ("p edge 3 2\ne 1 2\ne 2\n", "g", "line 3: the row has 2 fields"),
        ("p edge 3 2\ne 1 2\nq 2 3\n", "g", "line 3: an edge's line begins with e or a"),
        ("p cnf 3 1\n1 2 0\n", "g", "clauses"),
        (zstd(bytes(range(48, 57)) * 999)[:-3], "g", "cut short or damaged"),
        (FILES["parquet"][:-9], "g", "cannot be read as Parquet"),
        (parquet(a=[1, 2, None], b=[1, 2, 3]), "g", "row 2 has a missing id"),
        (parquet(a=["x", ""], b=["y", "z"]), "g", "row 1: an id is empty"),
        (parquet(a=["x"], b=[1]), "g", "one column holds numbers"),
        (parquet(a=[1]), "g", "1 columns and needs 2"),
        (FILES["npy"][:-1], "g", "cut short"),
        (saved(np.save, ROWS.T), "g", r"\.T"),
        (saved(np.save, np.eye(4)), "g", "adjacency matrix"),
        (saved(np.save, ROWS / 2), "g", "not a whole number"),
        (saved(np.save, np.array([[print, 1]], object)), "g", "not object"),
        (saved(np.savez, ROWS), "g", "cannot be read as SciPy"),
        (saved(scipy.sparse.save_npz, scipy.sparse.coo_array((10**12, 10**12))), "g", "limit"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_files(file_of, content, name, message):
    with pytest.raises(gr.InputError, match=f"{name}.*{message}"):
        read(file_of(content, name))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_files_give_the_same_graph_or_input_error_however_they_are_read(file_of):
    chance, pieces = random.Random(1), [b"", b"9" * 12, *(bytes([byte]) for byte in b" \t\n\r%-019cepx\0\xe9")]
    samples = [content if isinstance(content, bytes) else content.encode() for content in FILES.values()]
    for _ in range(1500):
        content = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(content))
            content[at : at + chance.randint(0, 2)] = chance.choice(pieces)
        path = file_of(bytes(content), chance.choice(["g.txt", "g.graph"]))
        outcome(partial(read, path))


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r"), ("utf-8-sig", "\r\n")]
)
@pytest.mark.parametrize("late_row", ["", "007,é,x", '1,2,"a\n3,4\nb"', '5,6,7" tall'])
def test_blocks_of_any_size_give_the_same_graph(file_of, monkeypatch, encoding, line_end, late_row):
    rows = [f"{v},{v * 7 % 900},n" for v in range(900)]
    lines = ["Title", "from,to,note", *rows[:700], *[late_row] * 40, *rows[700:]]
    path = file_of("\n".join(lines).replace("\n", line_end).encode(encoding))
    expected = described(gr.read(path))
    monkeypatch.setattr("gpuruling.ground.budget.SMALLEST_BLOCK", 1)
    monkeypatch.setattr("gpuruling.inputs.files.blocks.START_LINES", 8)
    for size in 101, 257:
        for name in "ground.budget.LARGEST_BLOCK", "inputs.files.blocks.START_BYTES":
            monkeypatch.setattr(f"gpuruling.{name}", size)
        monkeypatch.setattr("gpuruling.inputs.files.blocks.PART_BYTES", 9 * size)
        assert described(read(path)) == expected
    with pytest.raises(gr.InputError, match="line 903: an id is empty"):
        read(file_of(line_end.join(["Title", "from,to,note", *rows, "1,,n"]).encode(encoding)))


@pytest.mark.parametrize(
    ("declared", "problem"), [(30_000, None), (29_999, "ends after 30,000"), (30_001, "ends after")]
)
def test_the_entries_of_all_parts_are_counted(file_of, monkeypatch, declared, problem):
    monkeypatch.setattr("gpuruling.inputs.files.blocks.PART_BYTES", 9973)
    entries = "".join(f"{v} {v + 1}\n" for v in range(1, 30_001))
    path = file_of(f"%%MatrixMarket matrix coordinate pattern general\n30001 30001 {declared}\n{entries}")
    with pytest.raises(gr.InputError, match=f"line 30002: .*{problem}") if problem else contextlib.nullcontext():
        assert read(path).m == 30_000

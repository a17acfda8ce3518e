"""`--memory` bounds the peak of the whole process."""

import gzip
import sys

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from support import python_process

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")]

INTERPRETER = 150
WITH_ITS_PEAK = """
import atexit, pathlib, re
from gpuruling.cli import run
atexit.register(lambda: print(re.search(r"VmHWM:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]))
run()
"""


def within(megabytes, *arguments, status=0):
    done = python_process(WITH_ITS_PEAK, *arguments, "--memory", f"{megabytes}MB")
    assert done.returncode == status, done.stderr
    assert int(done.stdout.split()[-1]) * 1024 / 1e6 <= megabytes + INTERPRETER
    return done.stderr


def urls(count, length):
    return pa.array(f"https://example.org/{v:0{length}}" for v in range(count))


def pairs_among(labels, rows):
    ends = np.random.default_rng(0).integers(len(labels), size=(2, rows))
    return pa.table({"source": labels.take(ends[0]), "target": labels.take(ends[1])})


@pytest.mark.parametrize("kind", ["hashed", "text"])
def test_labels_priorities_and_the_answer(tmp_path, kind):
    labels = urls(600_000, 20) if kind == "text" else pa.array(np.arange(1, 1_000_001) * 0x1E3779B97F4A7C15)
    pq.write_table(pairs_among(labels, 2_500_000), graph := tmp_path / "g.parquet")
    pq.write_table(pa.table({"id": labels, "q": np.arange(len(labels)) / 7}), priority := tmp_path / "q.parquet")
    within(
        160,
        "mis",
        graph,
        "--priority",
        priority,
        "--items",
        priority,
        "--emit",
        "assignment",
        "-o",
        answer := tmp_path / "a.csv",
    )
    within(160, "verify", graph, answer, "--beta", 1, "--items", priority)
    assert "it needs at least" in within(20, "mis", graph, status=2)


@pytest.mark.parametrize(
    "encoding", [{}, {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}], ids=["dictionary", "delta"]
)
def test_a_small_parquet_file_of_long_labels(tmp_path, encoding):
    table = pairs_among(urls(1000, 400), 100_000)
    with pq.ParquetWriter(graph := tmp_path / "g.parquet", table.schema, compression="zstd", **encoding) as writer:
        writer.write_table(pa.concat_tables([table] * 6))
    assert graph.stat().st_size < 6e6
    assert "600,000 rows" in within(50, "mis", graph, "-o", tmp_path / "a.txt")


@pytest.mark.parametrize(
    ("start", "repeated", "status", "message"),
    [
        (b"1 2\n3 ", b"4", 2, "longer than the limit"),
        (b"", b"4", 2, "longer than the limit"),
        (b"a,b\n" * 10**5 + b'c,"d', b"e\n", 2, "never closed"),
        (b"1 2\n", b"#" * 5000 + b"\n", 0, "1 rows"),
        (b"", b"100001 2000000\n", 0, "streamed"),
        (b"%%MatrixMarket matrix array real general\n20000 20000\n", b"0\n", 2, "can only be read whole"),
    ],
    ids=["a giant line", "nothing else", "an open quote", "comments", "rows", "a whole format"],
)
def test_what_a_small_compressed_file_may_hold(file_of, start, repeated, status, message):
    member = gzip.compress(repeated * (2**22 // len(repeated)))
    assert message in within(40, "mis", file_of(gzip.compress(start) + member * 70), status=status)


@pytest.mark.parametrize(
    "content", ["p edge 100000000 1\ne 1 2\n", "%%MatrixMarket matrix coordinate\n100000000 100000000 1\n1 2\n"]
)
def test_declared_vertices_are_refused_before_they_take_room(file_of, content):
    message = within(100, "mis", file_of(content), status=2)
    assert "too little for the state of 100,000,000 vertices; it needs at least" in message


def test_a_run_that_must_hold_its_rows_says_so(tmp_path):
    np.save(graph := tmp_path / "g.npy", np.random.default_rng(0).integers(1000, size=(8_000_000, 2), dtype=np.int32))
    assert "unless told to stream" in within(30, "mis", graph, "--order", "low_degree", status=2)
    within(30, "mis", graph, "--order", "low_degree", "--stream")


def test_the_bound_holds_in_python_too(tmp_path):
    pq.write_table(pairs_among(labels := urls(600_000, 20), 2_500_000), graph := tmp_path / "g.parquet")
    pq.write_table(pa.table({"id": labels, "q": np.arange(len(labels)) / 7}), priority := tmp_path / "q.parquet")
    call = (
        "print(len(gr.ruling_set(sys.argv[1], 1, priority=sys.argv[2], unknown_labels='ignore', memory='160MB').mask))"
    )
    code = WITH_ITS_PEAK.replace("from gpuruling.cli import run", "import sys, gpuruling as gr").replace("run()", call)
    vertices, peak = map(int, python_process(code, graph, priority).stdout.split())
    assert (vertices > 590_000, peak * 1024 / 1e6 <= 160 + INTERPRETER) == (True, True), peak


@pytest.mark.parametrize("largest", [3, 1_000_000])
def test_buckets_of_any_size(tmp_path, largest):
    items = np.tile(np.arange(1_000_000), 6)
    keys = (items + np.repeat(np.arange(6), 1_000_000)) // largest * 6 + np.repeat(np.arange(6), 1_000_000)
    pq.write_table(pa.table({"id": items, "key": keys * 0x1E3779B97F4A7C15}), path := tmp_path / "b.parquet")
    within(80, "mis", path, "--buckets", "id", "key", "--emit", "assignment", "-o", tmp_path / "a.parquet")

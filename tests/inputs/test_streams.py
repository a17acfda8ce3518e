"""Several passes over a stream: the same set as in memory, true counts, and clear failures."""

import contextlib
import errno
import gzip
import os
import pty
import subprocess
import sys
import tempfile
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import Counting, any_rows, path

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate
from gpuruling.inputs.pair_table import PairTable
from gpuruling.models import Congest, Streaming

ROWS = generate("kron", 1024, degree=24)[1]
DISTINCT = np.r_[gr.as_graph(ROWS).edges(), np.c_[np.unique(ROWS), np.unique(ROWS)]]


def views(result):
    return [
        column.tolist() for column in (result.vertices, result.labels, *result.assignment(), result.coarsen().edges())
    ]


@pytest.mark.parametrize(
    "options",
    [
        {"beta": 1},
        {"beta": 3, "order": "label", "exclude": [int(ROWS[0, 0])]},
        {"beta": 2, "order": "low_degree", "include": [int(ROWS[0, 0])]},
        {"beta": 3, "alpha": 3},
        {"beta": 1, "algorithm": "luby"},
        {"beta": 2, "algorithm": "constant_round"},
    ],
    ids=str,
)
def test_the_set_is_that_in_memory_and_the_passes_are_the_opens(backend, options):
    expected = views(gr.ruling_set(DISTINCT, backend="numpy", **options))
    for size, memory in (10**6, None), (77, "200kB"):
        source = Counting(DISTINCT, size)
        result = gr.ruling_set(gr.EdgeStream(source), model=Streaming(), memory=memory, backend=backend, **options)
        assert result.cost.passes == source.opens
        assert views(result) == expected
        exclude = options.get("exclude")
        assert gr.verify(
            gr.EdgeStream(source), result, result.beta, alpha=result.alpha, exclude=exclude, backend=backend
        )


@settings(max_examples=60)
@given(any_rows, st.integers(1, 9), st.integers(1, 3), st.booleans())
def test_any_labels_in_any_chunks(rows, size, beta, is_one_shot):
    rows = [(u, v) for u, v in rows if not any(0xD800 <= ord(c) <= 0xDFFF for c in f"{u}{v}")]
    chunks = [rows[first : first + size] for first in range(0, len(rows), size)]
    stream = gr.EdgeStream(iter(chunks) if is_one_shot else lambda: chunks)
    for _ in range(2):
        assert views(gr.ruling_set(stream, beta)) == views(gr.ruling_set(rows, beta))


def test_chunks_as_frames_device_arrays_and_a_buffer_that_is_filled_again(cupy):
    def refilled():
        buffer = np.empty((8, 2), int)
        for part in ROWS.reshape(-1, 8, 2):
            buffer[:] = part
            yield buffer

    frames = [pd.DataFrame({"w": 0.5, "src": part[:, 0], "dst": part[:, 1]}) for part in np.split(ROWS, 4)]
    for chunks in refilled, frames, map(cupy.asarray, np.split(ROWS, 4)), [cupy.asarray(ROWS)]:
        assert list(gr.ruling_set(gr.EdgeStream(chunks), backend="cuda")) == list(gr.ruling_set(ROWS))


def test_less_memory_means_more_passes():
    rows = generate("urand", 3000, degree=100)[1]
    results = [gr.ruling_set(gr.EdgeStream(Counting(rows)), 1, model=Streaming(), memory=m) for m in (None, "200kB")]
    assert list(results[0]) == list(results[1])
    assert results[0].cost.passes < results[1].cost.passes
    assert results[0].cost.peak_words > results[1].cost.peak_words
    assert results[0].cost.buffer_words > results[1].cost.buffer_words > 0


@pytest.mark.parametrize(
    ("options", "most_passes"),
    [({"beta": 1}, 6), ({"beta": 2}, 6), ({"algorithm": "constant_round"}, 16), ({"algorithm": "one_pass"}, 2)],
    ids=str,
)
def test_few_passes_and_few_words(options, most_passes):
    rows = generate("urand", 4000, degree=1500)[1]
    for seed in range(3):
        source = Counting(rows, 100_000)
        result = gr.ruling_set(gr.EdgeStream(source), model=Streaming(), seed=seed, **options)
        assert result.cost.passes == source.opens <= most_passes
        assert result.cost.peak_words < len(rows) / 8
        assert gr.verify(rows, result, result.beta)


@pytest.mark.parametrize(("algorithm", "memory"), [("greedy", 8e6), ("luby", 12e6), ("constant_round", 18e6)])
def test_memory_is_a_real_bound(algorithm, memory):
    def chunks():
        for seed in range(100):
            yield np.random.default_rng(seed).integers(0, 100_000, (10_000, 2))

    tracemalloc.start()
    gr.ruling_set(gr.EdgeStream(chunks), algorithm=algorithm, memory=memory, backend="numpy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= memory


def test_a_budget_that_is_too_small_says_what_is_needed():
    stream = gr.EdgeStream(Counting(path(10_000)))
    with pytest.raises(gr.InputError, match=r"too little for the state of 10,000 vertices; it needs at least 533,334"):
        gr.ruling_set(stream, memory="200kB")
    assert len(gr.ruling_set(stream, memory=533_334)) > 0
    with pytest.raises(gr.InputError, match="vertices so far"):
        gr.ruling_set(gr.EdgeStream(Counting(path(10**5) << 40)), memory="200kB")


def test_a_model_on_a_graph_in_memory():
    for options in {}, {"algorithm": "constant_round"}, {"alpha": 3}:
        for graph in ROWS, gr.as_graph(ROWS):
            result = gr.ruling_set(graph, model=Streaming(), **options)
            assert (list(result), result.cost.passes > 0) == (list(gr.ruling_set(ROWS, **options)), True)


def test_verify_names_the_fault_on_a_stream():
    stream = gr.EdgeStream(Counting(path(9), 2))
    assert gr.verify(stream, [0, 3, 4, 7]).pair == (3, 4)
    assert gr.verify(stream, [0, 3, 7], 3, alpha=4).pair == (0, 3)
    assert gr.verify(stream, [0, 3]).vertex == 6


def open_temporary_files():
    links = (os.path.realpath(f"/proc/self/fd/{fd}") for fd in os.listdir("/proc/self/fd"))
    return sum(link.startswith(tempfile.tempdir) for link in links)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    yield
    assert list((tmp_path / "scratch").iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
@pytest.mark.parametrize("prefix", ["", "v"])
def test_text_is_parsed_once_and_its_copy_goes_with_the_result(file_of, scratch, monkeypatch, prefix):
    parsed, pairs = [], PairTable._pairs
    monkeypatch.setattr(PairTable, "_pairs", lambda *arguments: parsed.append(1) or pairs(*arguments))
    file = file_of("".join(f"{prefix}{u} {prefix}{v}\n" for u, v in ROWS.tolist()))
    result = gr.ruling_set(gr.scan(file), model=Streaming())
    found = views(result)
    assert (len(parsed), open_temporary_files(), result.cost.passes > 2) == (1, 1, True)
    del result
    assert open_temporary_files() == 0
    assert found == views(gr.ruling_set(file))


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_interrupted_copy_is_removed_and_gives_no_set_later(scratch, error):
    def chunks():
        yield path(10**5)
        raise error

    stream = gr.EdgeStream(chunks())
    with pytest.raises(error) as caught:
        gr.ruling_set(stream)
    assert (open_temporary_files(), caught.type) == (0, error)
    with pytest.raises(gr.InputError, match="could be read only once"):
        gr.ruling_set(stream)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk(monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: open("/dev/full", "w+b"))  # noqa: SIM115
    with pytest.raises(gr.InputError, match=f"temporary copy cannot be written.*{os.strerror(errno.ENOSPC)}.*TMPDIR"):
        gr.ruling_set(gr.EdgeStream(iter([ROWS])))


@pytest.mark.parametrize(
    "labels", [np.arange(100), np.arange(100) << 40, np.arange(100).astype(str)], ids=["dense", "sparse", "text"]
)
@pytest.mark.parametrize(
    "later",
    [path(50)[1:], np.r_[path(50), [[0, 9]]], np.r_[path(50)[2:], [[0, 2], [1, 1]]], np.r_[path(50)[1:], [[0, 99]]]],
    ids=["shorter", "longer", "rewired", "a new vertex"],
)
def test_a_source_that_changes(labels, later):
    versions = iter([path(50)])
    with pytest.raises(gr.InputError, match="changed between passes"):
        gr.ruling_set(gr.EdgeStream(lambda: [labels[next(versions, later)]]))


def test_a_source_may_come_in_another_order():
    random = np.random.default_rng(0)
    stream = gr.EdgeStream(
        lambda: np.array_split(random.permuted(random.permutation(ROWS), axis=1), random.integers(1, 9))
    )
    assert list(gr.ruling_set(stream)) == list(gr.ruling_set(ROWS))


def test_a_file_that_changes(tmp_path):
    np.save(file := tmp_path / "g.npy", path(9))
    stream = gr.scan(file)
    result = gr.ruling_set(stream)
    np.save(file, path(12))
    with pytest.raises(gr.InputError, match="changed between passes"):
        result.assignment()
    assert len(gr.ruling_set(stream).labels) == 12


def test_a_truncated_gzip_file(file_of):
    whole = gzip.compress("".join(f"{u} {v}\n" for u, v in path(10**5).tolist()).encode())
    with pytest.raises(gr.InputError, match="cut short"):
        gr.ruling_set(gr.scan(file_of(whole[:-2000])), memory="8MB")


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: gr.EdgeStream(ROWS), {}, "chunks must be a function"),
        (lambda: gr.EdgeStream(lambda: 3), {}, "must return an iterator"),
        (lambda: gr.EdgeStream([(0, 1)]), {}, "not single rows"),
        (lambda: gr.EdgeStream([ROWS.T]), {}, r"chunk 0 must have shape.*\.T"),
        (lambda: gr.EdgeStream([ROWS, ROWS / 2]), {}, "chunk 1: row . has the id"),
        (lambda: gr.EdgeStream([[(0, 1)], [("a", "b")]]), {}, "numbers in one chunk and text in another"),
        (lambda: gr.EdgeStream([[(0, 1, 2)]]), {}, "must be 1 or -1"),
        (lambda: gr.EdgeStream([[(0, 1, 1), (0, 1, -1)]]), {}, "deletes edges"),
        (lambda: gr.EdgeStream([[(0, 1, 1), (0, 1, -1)]], n=2), {"algorithm": "one_pass"}, "deletes edges"),
        (lambda: gr.EdgeStream([path(5), path(9)], n=8), {}, "row 11 has the id 8, but n=8"),
        (lambda: gr.EdgeStream([[("a", "b")]], n=2), {}, "n=2 declares"),
        (lambda: gr.EdgeStream([path(5)], n=5, m=3), {}, "m=3, but the stream has 4 rows"),
        (
            lambda: gr.EdgeStream([path(5)]),
            {"algorithm": "scales"},
            "these can run: greedy, luby, constant_round, one_pass",
        ),
        (lambda: gr.EdgeStream([path(5)]), {"algorithm": "luby", "model": Congest()}, "a stream's model is Streaming"),
        (lambda: gr.EdgeStream([path(2000)]), {"alpha": 3, "order": "label"}, 'use order="random"'),
        (lambda: gr.scan("missing.txt"), {}, "missing.txt: cannot be read"),
    ],
)
def test_bad_streams(make, options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(make(), **options)


def test_standard_input_streams_with_a_bar_for_each_pass_on_a_terminal():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-P", "-m", "gpuruling", "mis", "-", "--stream", "--order", "label"]
    environment = os.environ | {"TERM": "xterm"}
    done = subprocess.run(command, input=b"a b\nb c\n", stdout=subprocess.PIPE, stderr=theirs, env=environment)
    os.close(theirs)
    shown = ""
    with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
        while more := os.read(ours, 2**16):
            shown += more.decode(errors="replace")
    os.close(ours)
    assert done.stdout == b"a\nc\n"
    assert "pass 1" in shown
    assert "pass 2" in shown

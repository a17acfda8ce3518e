"""Hashes and URLs as ids: from a table or a file to the dropped labels, against a peer; and the bound on memory."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

import gpuruling as gr

from . import id_peer
from .figures import INTERPRETER, Figure, command, ratio
from .timing import Contender, checked_size, measure_in_turns, seconds_in_turns

ROWS, IDS, ROWS_AT_ONCE = 8_000_000, 1_500_000, 2**20
MEMORY = 450_000_000


def labels_of(kind: str, count: int) -> pa.Array:
    hashes = np.random.default_rng(0).integers(-(2**63), 2**63, count)
    if kind == "hashed":
        return pa.array(hashes)
    return pa.array(f"https://www.site{h % 4999}.org/{h % 16**9:x}/{v}" for v, h in enumerate(hashes.tolist()))


def batches_of(labels: pa.Array, rows: int) -> Iterator[pa.RecordBatch]:
    """Uniformly random pairs, which no cache helps with."""
    for first in range(0, rows, ROWS_AT_ONCE):
        ends = np.random.default_rng(first + 1).integers(len(labels), size=(2, min(ROWS_AT_ONCE, rows - first)))
        yield pa.record_batch([labels.take(ends[0]), labels.take(ends[1])], ["source", "target"])


def speeds(kind: str, table: pa.Table, folder: Path, repeats: int) -> Iterator[Figure]:
    graph, out = gr.as_graph(table), folder / "dropped.parquet"
    everyone = pa.array(graph.labels.tolist(), table[0].type)

    def check(dropped: pa.Array) -> int:
        members = everyone.filter(pc.invert(pc.is_in(everyone, dropped)))
        return checked_size(kind, graph, members, 2, 1)

    def check_file(_: object) -> int:
        return check(pq.read_table(out)[0].combine_chunks())

    def on_file(path: Path, *flags: str) -> Contender:
        return Contender(partial(command, path, "--emit", "dropped", "-o", out, *flags), check_file)

    def peer_on(path: Path) -> Contender:
        return Contender(
            partial(subprocess.run, [sys.executable, "-P", id_peer.__file__, str(path), str(out)], check=True),
            check_file,
        )

    pq.write_table(table, parquet := folder / "pairs.parquet")
    pa.csv.write_csv(table, csv := folder / "pairs.csv")  # it quotes text
    contenders = {
        ("Arrow table", "ours"): Contender(
            lambda: gr.maximal_independent_set(table).dropped, lambda x: check(pa.array(x.tolist()))
        ),
        ("Arrow table", "peer"): Contender(partial(id_peer.dropped_of, table), check),
    }
    for title, path in ("command, Parquet", parquet), ("command, CSV", csv):
        contenders |= {
            (title, "ours"): on_file(path),
            (title, "peer"): peer_on(path),
            (title, "streamed"): on_file(path, "--stream"),
        }
    seconds = {key: timing.seconds for key, timing in measure_in_turns(contenders, repeats).items()}
    for title, target in ("Arrow table", 5), ("command, Parquet", 2.5), ("command, CSV", 2.5):
        yield ratio(f"{title}, {kind}: against the peer", seconds[title, "ours"], seconds[title, "peer"], "≥", target)
    for title in "command, Parquet", "command, CSV":
        yield ratio(
            f"{title}, {kind}: streamed against in memory", seconds[title, "streamed"], seconds[title, "ours"], "≤", 2
        )
    csv.unlink()


def priorities(kind: str, graph: object, repeats: int) -> Figure:
    values = np.random.default_rng(0).random(len(gr.maximal_independent_set(graph).labels))
    calls = (partial(lambda p: gr.maximal_independent_set(graph, priority=p).dropped, p) for p in (values, None))
    with_them, without = seconds_in_turns(*calls, repeats=repeats)
    return ratio(f"array of priorities, {kind}: against none", with_them, without, "≤", 4)


def bounded(kind: str, labels: pa.Array, rows: int, folder: Path, repeats: int) -> Iterator[Figure]:
    pq.write_table(
        pa.table({"id": labels, "quality": np.random.default_rng(0).random(len(labels))}), folder / "q.parquet"
    )
    flags = "--memory", MEMORY, "--priority", folder / "q.parquet", "--emit", "assignment", "-o", folder / "a.parquet"
    contenders = {}
    for times in 1, 10:
        with pq.ParquetWriter(
            path := folder / f"{times}.parquet", pa.schema(dict.fromkeys(["source", "target"], labels.type))
        ) as writer:
            for batch in batches_of(labels, times * rows):
                writer.write(batch)
        contenders[times] = Contender(partial(command, path, *flags), int)
    timings = measure_in_turns(contenders, min(repeats, 2))
    for times, timing in timings.items():
        what = f"peak MB, {kind}, {times * rows:,} rows, priorities, assignment"
        yield Figure(what, f"{timing.seconds:.2f} s", "", timing.size / 1e6, "≤", (MEMORY + INTERPRETER) / 1e6)
    yield ratio(f"the same, {kind}: ten times the rows against once", timings[10].seconds, timings[1].seconds, "≤", 12)


def figures(scale: float, repeats: int) -> Iterator[Figure]:
    repeats = min(repeats, 3)
    rows, count = round(ROWS * scale), max(2, round(IDS * scale))
    yield priorities("dense", np.random.default_rng(0).integers(count, size=(rows, 2), dtype=np.int32), repeats)
    for kind in "hashed", "text":
        table = pa.Table.from_batches(batches_of(labels := labels_of(kind, count), rows))
        with tempfile.TemporaryDirectory(prefix="gpuruling-bench-") as folder:
            yield from speeds(kind, table, Path(folder), repeats)
            yield priorities(kind, table, repeats)
            yield from bounded(kind, labels, rows, Path(folder), repeats)

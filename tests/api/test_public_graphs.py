"""Real files, as their publishers saved them."""

import csv
import gzip
import hashlib

import pytest
import reference

import gpuruling as gr

pytestmark = pytest.mark.slow
SNAP = ["ca-AstroPh.txt.gz", "facebook_combined.txt.gz", "p2p-Gnutella08.txt.gz", "wiki-Vote.txt"]


def manifest(folder):
    with (folder / "manifest.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_counts_and_digests_match_the_manifest(public_graphs):
    entries = manifest(public_graphs)
    assert {entry["file"] for entry in entries if entry["format"] == "snap"} == set(SNAP)
    for entry in entries:
        graph = gr.read(public_graphs / entry["file"])
        edges = sorted(sorted(map(str, edge)) for edge in graph.edges().tolist())
        digest = hashlib.sha256("".join(f"{u}\t{v}\n" for u, v in edges).encode()).hexdigest()[:16]
        assert (graph.n, graph.m) == (int(entry["vertices"]), int(entry["edges"])), entry
        assert entry["digest"] in (digest, ""), entry


def test_scanning_gives_what_reading_gives(public_graphs):
    for path in (public_graphs / entry["file"] for entry in manifest(public_graphs)):
        expected, memory = gr.ruling_set(path), None if path.suffix == ".graph" else "8MB"
        found = gr.ruling_set(gr.scan(path), memory=memory)
        assert (found.labels.tolist(), list(found)) == (expected.labels.tolist(), list(expected)), path


def test_where_on_a_kinship_table(public_graphs):
    graph = gr.read(public_graphs / "plink2.kin0", where="KINSHIP>0.0884")
    assert (graph.n, graph.m) == (105, 103)


@pytest.mark.parametrize("name", SNAP)
def test_every_algorithm_on_the_snap_files(public_graphs, backend, name):
    with (gzip.open if name.endswith(".gz") else open)(public_graphs / name, "rt") as file:
        neighbours = reference.neighbours_of([tuple(map(int, line.split())) for line in file if line[0] != "#"])
    for alpha, beta, options in [
        (2, 1, {}),
        (2, 2, {}),
        (2, 3, {"order": "low_degree"}),
        (3, 2, {"order": "high_degree"}),
        (2, 1, {"algorithm": "luby"}),
        (3, 2, {"algorithm": "luby"}),
        (2, 2, {"algorithm": "constant_round"}),
        (2, 2, {"algorithm": "constant_round", "constants": "paper"}),
    ]:
        members = gr.ruling_set(public_graphs / name, beta, alpha=alpha, backend=backend, **options)
        assert reference.is_ruling_set(neighbours, members, alpha, beta), options

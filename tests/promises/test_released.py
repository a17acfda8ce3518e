"""What a release offered keeps working, and what users stored with it opens whole."""

import hashlib
import io
import json
import pickle
from importlib import import_module
from pathlib import Path

import pytest
import surface
from make_samples import facts_of
from support import run_python

import gpuruling as gr
from gpuruling.api.stored import cost_from

VERSIONS = sorted(Path(__file__).parent.glob("version_*"))
FIRST = VERSIONS[0]
RELEASED = json.loads((FIRST / "surface.json").read_text())


def samples(pattern):
    found = [path for folder in VERSIONS for path in sorted(folder.glob(pattern))]
    assert found
    return pytest.mark.parametrize("sample", found, ids=lambda path: f"{path.parent.name}/{path.name}")


class OnlyPublicClasses(pickle.Unpickler):
    def find_class(self, module, name):
        assert not module.startswith(("gpuruling", "pyarrow")) or name in gr.__all__
        return super().find_class(module, name)


@samples("*.pickle")
def test_a_pickle_opens_whole_and_is_stored_again_in_plain_arrays(sample, monkeypatch):
    monkeypatch.chdir(sample.parent)
    expected, opened = (
        json.loads((sample.parent / "facts.json").read_text())[sample.stem],
        pickle.loads(sample.read_bytes()),
    )
    assert type(opened) is (gr.Graph if sample.stem.startswith("graph") else gr.RulingSet)
    assert facts_of(opened) == expected
    assert facts_of(OnlyPublicClasses(io.BytesIO(pickle.dumps(opened))).load()) == expected
    assert (
        gr.verify(opened, gr.ruling_set(opened))
        if sample.stem.startswith("graph")
        else all(v in opened for v in opened)
    )


def test_a_pickle_opens_before_gpuruling_is_imported():
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')))"
    assert run_python(code, FIRST / "graph-text.pickle") == "<Graph n=11 m=10>\n"


def test_a_pickle_from_the_future_says_so(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("gpuruling.api.stored.FORMAT", 99)
        stored = pickle.dumps(gr.as_graph([(0, 1)]))
    with pytest.raises(gr.InputError, match="format 99, from a later gpuruling"):
        pickle.loads(stored)


@samples("*-*.[ctjp][sxa]*")
def test_an_answer_file_is_read_back_and_written_the_same(sample, command, tmp_path):
    kind, emit = sample.stem.split("-")
    graph = sample.parent / f"{kind}.csv"
    assert "valid (3, 2)" in command(["verify", graph, sample, "--alpha", 3, "--emit", emit]).out
    command(["mis", graph, "--distance", 2, "--emit", emit, "-o", again := tmp_path / sample.name])
    read = import_module("pyarrow.parquet").read_table if sample.suffix == ".parquet" else Path.read_bytes
    assert read(again) == read(sample)


@samples("cost.json")
def test_a_cost_has_the_same_json(sample):
    assert cost_from(json.loads(sample.read_text())).to_json() == sample.read_text()


def test_names_and_arguments_stay():
    names = surface.names()
    for name, released in RELEASED["names"].items():
        positional = [argument for argument in released if "POSITIONAL" in argument]
        assert names[name][: len(positional)] == positional, name
        assert set(released) <= set(names[name]), name
        assert all(len(added.split()) > 2 for added in set(names[name]) - set(released)), name


def test_flags_stay():
    assert RELEASED["flags"].items() <= surface.flags().items()


def test_greedy_keeps_its_answers():
    assert surface.answers() == RELEASED["answers"]


def test_the_public_graphs_keep_their_sets(public_graphs):
    for name, expected in json.loads((FIRST / "public_graphs.json").read_text()).items():
        sets = (repr(list(gr.ruling_set(public_graphs / name, beta))).encode() for beta in (1, 2))
        assert " ".join(hashlib.sha256(members).hexdigest()[:16] for members in sets) == expected, name

"""`items`, `priority`, `include` and `exclude`, in every form that users hold them."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import gpuruling as gr

LABELS = {
    "dense": [0, 1, 2, 5],
    "hashed": [-(2**62), 1, 2**60, 2**62],
    "text": list("abcz"),
    "tuples": [(0, 1), (0, 2), (1, 0), (2, 2)],
}


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize(
    "form", [list, gr.as_graph, lambda rows: gr.EdgeStream([rows])], ids=["rows", "built", "stream"]
)
@pytest.mark.parametrize("options", [{}, {"alpha": 3}, {"algorithm": "one_pass_spanner", "beta": 3}], ids=str)
def test_items_are_as_if_they_had_loops(backend, kind, form, options):
    a, b, c, z = labels = LABELS[kind]
    rows = [(b, c), (c, z)]
    found = gr.ruling_set(form(rows), items=labels[::-1], backend=backend, **options)
    expected = gr.ruling_set([*rows, (a, a)], **options)
    assert (list(found), found.assignment()[0].tolist()) == (list(expected), expected.assignment()[0].tolist())
    assert gr.verify(rows, found.vertices, items=labels)


def test_items_that_do_not_cover_the_pairs():
    with pytest.warns(UserWarning, match="items lacks 1 of the ids in the pairs, such as 'b'"):
        assert gr.ruling_set([("a", "b")], items=["a", "z"]).labels.tolist() == ["a", "b", "z"]
    with pytest.raises(gr.InputError, match="items: none of its labels is a vertex"):
        gr.ruling_set([(1, 2)], items=["1", "2"])


def saved(frame, path):
    frame.to_parquet(path)
    return path


FORMS = {
    "mapping": lambda series, _: series.to_dict(),
    "pandas": lambda series, _: series,
    "dask": lambda series, _: dd.from_pandas(series, 2, sort=False),
    "frame": lambda series, _: series.reset_index(),
    "indexed frame": lambda series, _: series.to_frame(),
    "arrow": lambda series, _: pa.table(series.reset_index()),
    "polars": lambda series, _: pl.from_pandas(series.reset_index()),
    "file": lambda series, folder: saved(series.reset_index(), folder / "p.parquet"),
    "indexed file": lambda series, folder: str(saved(series.to_frame(), folder / "p.parquet")),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", ["dense", "hashed", "text"])
def test_priorities_go_by_their_labels(tmp_path, kind, form):
    a, b, c, z = LABELS[kind]
    priority = FORMS[form](pd.Series([9.5, 1, 2, 3], pd.Index([b, z, c, a], name="doc"), name="quality"), tmp_path)
    with pytest.raises(gr.InputError, match=f'priority: {z!r} is not a vertex of the graph; unknown_labels="ignore"'):
        gr.ruling_set([(a, b), (b, c)], 1, priority=priority)
    assert list(gr.ruling_set([(a, b), (b, c)], 1, priority=priority, order="label", unknown_labels="ignore")) == [b]


@pytest.mark.parametrize(
    "form", [list, np.array, pd.Series, pd.Index, pl.Series, pa.array, lambda x: pa.table({"id": x})]
)
@pytest.mark.parametrize("kind", ["hashed", "text"])
def test_lists_may_name_strangers_but_not_only_them(kind, form):
    a, b, c, z = LABELS[kind]
    options = {"order": "label", "unknown_labels": "ignore"}
    assert list(gr.ruling_set([(a, b), (b, c)], 1, include=form([b, z] * 10), exclude=form([z, c]), **options)) == [b]
    with pytest.raises(gr.InputError, match="exclude: none of its labels is a vertex"):
        gr.ruling_set([(a, b)], exclude=form([z]), **options)


@pytest.mark.parametrize("form", FORMS)
def test_weights_take_the_forms_of_priorities(tmp_path, form):
    weight = FORMS[form](pd.Series([5.5, 1, 2, 3], pd.Index(list("bzca"), name="doc"), name="reads"), tmp_path)
    rows = [("a", "b"), ("b", "c")]
    assert list(gr.ruling_set(rows, algorithm="largest", weight=weight, unknown_labels="ignore")) == ["b"]

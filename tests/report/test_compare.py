"""The comparison, its page in a real browser, and the drawing."""

import base64
import itertools
import os
import re
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ElementTree

import matplotlib.figure
import matplotlib.image
import numpy as np
import pytest
import reference
from support import path, unavailable

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.inputs.generated.generators import generate
from gpuruling.outputs import drawing

ROWS = generate("grid", 144)[1]


def test_each_row_is_the_run_that_it_names():
    compared = gr.compare(ROWS, 3, k=5, seed=2)
    assert len(compared) == sum(len(algorithm.models) for algorithm in ALGORITHMS.values())
    assert [(run.algorithm, run.reason) for run in compared if run.reason] == [
        ("five_ruling", "it gives a (2, 5)-ruling set")
    ]
    neighbours = reference.neighbours_of(ROWS)
    for name, model in ("hierarchical", gr.models.KMachine(5)), ("scales", gr.models.Congest()):
        (run,) = (run for run in compared if run.algorithm == name)
        alone = gr.ruling_set(ROWS, 3, algorithm=name, model=model, seed=2)
        assert (run.size, run.cost) == (len(alone), alone.cost)
        assert run.beta == max(reference.distances(neighbours, alone, 9).values())
        assert re.search(
            rf"{name} +{re.escape(repr(model))} +{run.size} +{run.beta} +{run.cost.rounds:,} ", str(compared)
        )
    assert compared.to_frame().set_index("algorithm").loc["scales", "messages"] == run.cost.messages


def test_live_vertices_fall_from_n_step_by_step():
    for run in gr.compare(generate("urand", 3000)[1], 5):
        live = [step.live for step in run.cost.steps]
        assert live[0] == 3000, run
        assert all(before >= after for before, after in itertools.pairwise(live))
        if run.algorithm in ("luby", "beeping", "ghaffari", "low_message", "machine_greedy"):
            assert len(set(live)) >= 4, run


def test_a_run_that_fails_is_listed_with_its_reason_but_a_wrong_option_is_an_error():
    reasons = {
        run.algorithm: run.reason for run in gr.compare(np.c_[np.triu_indices(200, 1)], memory="100kB") if run.reason
    }
    assert "the sketches have filled" in reasons["one_pass_dynamic"]
    assert {run.algorithm for run in gr.compare(ROWS, alpha=3) if not run.reason} == {
        "greedy",
        "luby",
        "one_pass_spanner",
    }
    for options in {"beta": 0}, {"k": 1}, {"constants": "mine"}:
        with pytest.raises(gr.InputError):
            gr.compare(ROWS, **options)
    assert "0 vertices" in gr.compare([]).to_html()


def test_a_set_that_is_not_valid_stops_it(monkeypatch):
    monkeypatch.setattr("gpuruling.algorithms.ghaffari.ghaffari", lambda steps, **_: steps.vertices)
    with pytest.raises(AssertionError, match="ghaffari gave a set that is not valid"):
        gr.compare(ROWS)


def test_the_drawing_shows_members_and_clusters():
    points = np.random.default_rng(0).random((80, 2))
    result = gr.ruling_set(gr.Graph.from_points(points, 0.2), exclude=[3])
    lines, others, members = result.plot(
        np.delete(points, 3, axis=0), ax=matplotlib.figure.Figure().subplots()
    ).collections
    np.testing.assert_array_equal(members.get_offsets(), points[result.vertices])
    colour_of = dict(zip(result.vertices.tolist(), members.get_facecolors().tolist(), strict=True))
    assert others.get_facecolors().tolist() == [colour_of[ruler] for ruler in result.assignment()[0][~result.mask]]
    assert all(colour_of[one] != colour_of[other] for one, other in result.coarsen().edges().tolist())
    assert len(lines.get_segments()) == gr.Graph.from_points(np.delete(points, 3, axis=0), 0.2).m
    with pytest.raises(gr.InputError, match="pass their positions"):
        gr.ruling_set(path(2000)).plot()
    with pytest.raises(gr.InputError, match="positions must have shape"):
        result.plot(points)


def test_the_layout_keeps_neighbours_close():
    points = drawing.layout(144, ROWS)
    lengths = np.linalg.norm(points[ROWS[:, 0]] - points[ROWS[:, 1]], axis=1)
    assert 0.7 < lengths.min() <= lengths.max() < 1.6


@pytest.mark.slow
def test_the_page_in_a_browser_where_names_stay_text(tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or unavailable("Chromium is not installed")
    name, label = "<img src=x onerror=document.write(1+1)>.csv", "</text><script>$x^$ 東"
    (tmp_path / name).write_text(f"source,target\n{label},b\nb,c\nc,d\n", encoding="utf-8")
    command = [sys.executable, "-P", "-m", "gpuruling", "compare", name, "--html", "page.html"]
    printed = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)
    assert ("low_message" in printed.stdout, printed.stderr) == (True, "")

    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --window-size=1100,5000" + " --no-sandbox" * (os.geteuid() == 0)
    places = f"--user-data-dir={tmp_path / 'profile'}", f"--screenshot={tmp_path / 'page.png'}"
    offline = "--host-resolver-rules=MAP * ~NOTFOUND"
    command = [browser, *flags.split(), *places, offline, "--dump-dom", (tmp_path / "page.html").as_uri()]
    page = subprocess.run(command, check=True, capture_output=True, text=True, timeout=120).stdout

    assert "<h1>&lt;img src=x onerror=document.write(1+1)&gt;.csv</h1>" in page
    assert page.count("<tr>") == 1 + sum(len(a.models) for a in ALGORITHMS.values() if a.can_give(2, 2))
    pictures = [
        ElementTree.fromstring(base64.b64decode(data)) for data in re.findall(r'src="data:[^,]*,([^"]*)"', page)
    ]
    assert len(pictures) == page.count("<img ") == 1 + 7
    assert label in pictures[0].itertext()
    assert not re.search(r"<script|https?:", page)
    # Coloured lines and dots appear all the way down, so the pictures were really drawn.
    pixels = matplotlib.image.imread(tmp_path / "page.png")[..., :3]
    coloured_rows = (np.ptp(pixels, axis=2) > 0.4).any(axis=1)
    assert coloured_rows.sum() > 800

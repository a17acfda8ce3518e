import copy
import gzip
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from implied import assert_like_its_pairs, listed, pairs_of_points, runs
from scipy.spatial import KDTree
from support import ORDERS, edges

import gpuruling as gr

mis = gr.maximal_independent_set


@st.composite
def clouds(draw):
    """On a lattice, so that repeats and distances of exactly the radius are common."""
    n, d, random = draw(st.integers(1, 70)), draw(st.integers(1, 5)), np.random.default_rng(draw(st.integers(0, 99)))
    unit, shift = draw(st.sampled_from([1, 0.1, 1e-30, 3e30])), draw(st.sampled_from([0, -3, 1e6]))
    points = (random.integers(0, 1 + 24 // d, (n, d)) + shift) * unit
    radius = draw(st.sampled_from([0, 1, 2**0.5, 2, 5, np.inf])) * unit
    return points.astype(draw(st.sampled_from(["f4", "f8"]))), radius, draw(runs(n, ORDERS))


def test_points_give_the_answers_of_their_pairs(backend):
    @settings(max_examples=8 if backend == "cuda" else 120)
    @given(clouds())
    def check(cloud):
        points, radius, options = cloud
        assert_like_its_pairs(gr.Points(points, radius), pairs_of_points(points, radius), options, backend=backend)

    check()


@pytest.mark.parametrize(("d", "radius"), [(1, 2e-4), (2, 0.012), (3, 0.05), (6, 0.25)])
@pytest.mark.parametrize("options", [{"beta": 1}, {"beta": 1, "order": "label"}, {"alpha": 3}, {"algorithm": "luby"}])
def test_many_points_on_several_threads(d, radius, options):
    points = np.random.default_rng(d).random((20_000, d))
    graph = gr.Graph.from_edges(KDTree(points).query_pairs(radius, output_type="ndarray"), len(points))
    found, expected = gr.ruling_set(gr.Points(points, radius), threads=3, **options), gr.ruling_set(graph, **options)
    np.testing.assert_array_equal(found.assignment(), expected.assignment())
    assert edges(gr.Graph.from_points(points[:3000], radius)) == [e for e in edges(graph) if e[1] < 3000]


def test_a_chain_of_points_in_order_ends_in_a_sweep(backend):
    found = mis(gr.Points(np.arange(600), 1), order="label", backend=backend)
    assert found.vertices.tolist() == list(range(0, 600, 2))


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_neither_far_nor_near_points_overflow(scale, backend):
    points = np.array([[0, 0], [3, 4], [0, 0], [-1e8, 1e8], [1e8, 1e8]]) * 2.0 ** round(np.log2(scale))
    radius = 5 * 2.0 ** round(np.log2(scale))
    assert mis(gr.Points(points, radius), order="label", backend=backend).dropped.tolist() == [1, 2]
    assert mis(gr.Points(points, np.nextafter(radius, 0)), order="label", backend=backend).dropped.tolist() == [2]


def test_a_heap_of_points_lists_no_pairs():
    heap = gr.Points(np.random.default_rng(0).random((300_000, 2)), 2)
    for options in {}, {"algorithm": "luby"}, {"order": "low_degree"}, {"distance": 2}:
        found = mis(heap, **options)
        assert (len(found), found.assignment()[1].sum(), found.coarsen().m) == (1, 299_999, 0)
    assert gr.verify(heap, found, 1)
    with pytest.raises(gr.InputError, match="the points imply 44,999,850,000 pairs"):
        gr.ruling_set(heap, algorithm="low_message")


@pytest.mark.parametrize(
    "options", [{"algorithm": "low_message"}, {"model": gr.models.LinearMPC()}, {"algorithm": "one_pass"}]
)
def test_other_algorithms_list_the_pairs(options):
    points = np.random.default_rng(0).random((300, 2))
    found = gr.ruling_set(gr.Points(points, 0.1), **options)
    assert gr.verify(pairs_of_points(points, 0.1), found.vertices)


def kilometres_between(lon_lat):
    lon, lat = np.radians(lon_lat.T)
    half = np.sin((lat[:, None] - lat) / 2) ** 2 + np.outer(*[np.cos(lat)] * 2) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half.clip(0, 1)))


@pytest.mark.parametrize("radius", [0.002, 30, 900, 15_000, 50_000])
def test_the_earth_has_no_edge(radius):
    random, degrees = np.random.default_rng(0), min(radius / 50, 80)
    spread = random.random((4, 80)) * degrees
    longitudes = np.r_[random.uniform(-180, 360, 160), (360 + spread[0] - degrees / 2) % 360 - 180]
    places = np.column_stack([longitudes, np.r_[90 - spread[1], spread[2] - 90, spread[3]]])
    expected = np.argwhere(np.triu(kilometres_between(places) <= radius, 1)).tolist()
    assert edges(gr.as_graph(gr.Points(places, radius, metric="haversine"))) == expected != []


def test_one_place_under_two_names_is_one_place():
    places = [(180, 5), (-180, 5), (0, 90), (77, 90), (10, 0), (370, 0)]
    assert edges(gr.as_graph(gr.Points(places, 0, "haversine"))) == [[0, 1], [2, 3], [4, 5]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(0, 0), (1, np.nan)], 1), "row 1: a coordinate is missing"),
        (([(0, -np.inf)], 1), "row 0: .* not finite"),
        ((np.ma.masked_equal([[1, 2], [3, 0]], 0), 1), "row 1"),
        ((pd.DataFrame({"x": pd.array([1, None]), "y": [1.5, 2]}), 1), "row 1"),
        (([("a", "b")], 1), "real numbers"),
        ((np.zeros((2, 2, 2)), 1), "shape"),
        (([(0, 0)], -1), "radius"),
        (([(0, 0)], np.nan), "radius"),
        (([(0, 0)], 1, "cosine"), "unknown metric"),
        (([(0, 0, 0)], 1, "haversine"), "two columns"),
        (([(1, 2), (48, 122)], 1, "haversine"), "row 1: the latitude 122.0 .* swapped"),
        ((pd.DataFrame({"decimalLatitude": [1], "x": [2]}), 1, "haversine"), "swapped"),
    ],
)
def test_bad_points_are_named(arguments, message):
    with pytest.raises(gr.InputError, match=message):
        gr.Points(*arguments)


def test_points_and_their_results_are_values():
    assert len(mis(gr.Points(np.empty((0, 2)), 1))) == gr.Graph.from_points([], 1).n == 0
    array = np.random.default_rng(0).random((50, 2))
    found = mis(points := gr.Points(array, 0.2))
    array[:] = 0
    assert listed(*pickle.loads(pickle.dumps(found)).assignment()) == listed(*mis(copy.deepcopy(points)).assignment())
    assert len(found) > 1


def test_points_on_the_device_stay_there(cupy):
    points = np.random.default_rng(0).random((200, 2))
    for arguments in (0.1,), (9, "haversine"):
        found = mis(gr.Points(cupy.asarray(points), *arguments))
        assert found.vertices.get().tolist() == mis(gr.Points(points, *arguments)).vertices.tolist()


SIGHTINGS = [
    "name,lon,lat,year\r\n",
    '"Suva, east",179.99,-16.8,1990\r\n',
    "west,-179.99,-16.8,2020\r\n",
    '"two\nlines",10,50,NA\r\n',
    "near,10,50.05,2001\r\n",
    "far,10,51,1900",
]


@pytest.mark.parametrize(
    ("flags", "kept"),
    [
        ("--radius 10km --order label", [1, 3, 5]),
        ("--radius 5000m --order label", [1, 3, 4, 5]),
        ("--radius '4 mi' --priority year", [2, 4, 5]),
        ("--radius 10km --priority year --lowest-first", [1, 4, 5]),
        ("--radius 10km --priority graph.csv --priority-columns name year", [2, 4, 5]),
        ("--radius 1 --order label", [1, 2, 3]),
    ],
)
def test_the_command_thins_a_table(flags, kept, command, file_of):
    file_of("".join(SIGHTINGS), "graph.csv")
    expected = "".join(SIGHTINGS[row] for row in [0, *kept])
    assert command(f"mis graph.csv --points lon,lat {flags} --emit rows").out == expected
    command(f"mis graph.csv --points 1,2 {flags} -o kept.txt")
    assert (
        "valid"
        in command(f"verify graph.csv kept.txt --beta 1 --points lon,lat --radius {flags.split(' --')[0][9:]}").out
    )
    if "graph.csv" not in flags:
        assert command(f"mis - --points lon,lat {flags} --emit rows", input="".join(SIGHTINGS)).out == expected


def test_several_files_are_one_table(command, file_of, tmp_path):
    file_of("x;y\n0,5;0\n9;9", "a.csv"), file_of(gzip.compress(b"x;y\n0,25;0\n5;5\n"), "b.csv.gz")
    flags = "--points x,y --radius 1 --order label --emit rows"
    assert command(f"mis a.csv b.csv.gz {flags}").out == "x;y\n0,5;0\n9;9\n5;5\n"
    table = pd.DataFrame({"x": [0, 9, 0.5, 5], "y": [0, 9, 0, 5], "note": list("abcd")})
    table[:2].to_parquet(tmp_path / "a.parquet", index=False), table[2:].to_parquet(tmp_path / "b.parquet", index=False)
    command(f"mis '?.parquet' {flags} -o kept.parquet")
    assert pd.read_parquet(tmp_path / "kept.parquet").note.tolist() == list("abd")
    assert "cannot share a file" in command(f"mis a.csv a.parquet {flags}", 2).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--points lon,lat", "--points needs --radius"),
        ("--radius 1", "--radius needs --points"),
        ("--points lon,lat --radius 3parsecs", "as in 10km"),
        ("--points lat,lon --radius 1km", "seem swapped"),
        ("--points year,year --radius 1km", "line 4: a coordinate is missing"),
        ("--points name,lat --radius 1", "line 2: 'name' must hold coordinates"),
        ("--points lon,lat --radius 1 --priority age", "neither a file nor a column"),
        ("--points lon,lat --radius 1 --where 'year>0'", "where does not apply to points"),
        ("--points lon,lat --radius 1 --stream", "--stream does not go with --points"),
    ],
)
def test_the_command_names_what_is_wrong(flags, message, command, file_of):
    file_of("".join(SIGHTINGS), "graph.csv")
    assert message in command(f"mis graph.csv {flags}", 2).err

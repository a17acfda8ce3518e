import json
import subprocess
import sys

import pytest

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.graph.generators import generate
from gpuruling.io.writing import opened_for_writing

COMMAND = [sys.executable, "-P", "-m", "gpuruling"]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "path.txt").write_text("0 1\n1 2\n2 3\n")

    def run(arguments, status=0, **options):
        arguments = arguments.split() if isinstance(arguments, str) else arguments
        done = subprocess.run([*COMMAND, *arguments], cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == status, done.stderr
        return done

    return run


def test_members_go_to_stdout_and_the_summary_to_stderr(run):
    done = run("solve path.txt --order label")
    assert done.stdout == "0\n3\n"
    assert "read 4 vertices and 3 rows" in done.stderr
    assert "valid (2, 2)-ruling set of size 2" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ("solve --beta 3 --alpha 3 --seed 4", {"beta": 3, "alpha": 3, "seed": 4}),
        (
            "solve --algorithm constant_round --constants paper",
            {"algorithm": "constant_round", "constants": "paper"},
        ),
        ("mis --algorithm luby --backend numpy --threads 1", {"beta": 1, "algorithm": "luby"}),
        ("mis --distance 2 --order high_degree", {"beta": 2, "alpha": 3, "order": "high_degree"}),
    ],
)
def test_the_command_gives_what_the_library_gives(run, arguments, options):
    n, rows = generate("kron", 512)
    listing = run("generate kron -n 512").stdout
    expected = gr.ruling_set(gr.Graph.from_edges(rows, n), **options)
    assert run(f"{arguments} -", input=listing).stdout.split() == list(map(str, expected))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("two_phase --model k-machine --k 3 --epsilon 1", {"model": gr.models.KMachine(3), "epsilon": 1}),
        (
            "sample_and_gather --model low-memory-mpc --epsilon .9 --batch 2",
            {"model": gr.models.LowMemoryMPC(0.9), "batch": 2},
        ),
    ],
)
def test_a_model(run, tmp_path, flags, options):
    cost = gr.ruling_set(tmp_path / "path.txt", algorithm=flags.split()[0], **options).cost
    assert run(f"solve path.txt --algorithm {flags}").stderr.endswith(f"{cost}\n")
    assert json.loads(run(f"solve path.txt --json --algorithm {flags}").stdout)["cost"] == cost.to_dict()


def test_json(run, tmp_path):
    facts = json.loads(run("mis path.txt --order label --json --backend numpy -o set.txt").stdout)
    assert (facts["size"], facts["backend"], facts["cost"]) == (2, "numpy", None)
    assert facts["seconds"] > 0
    assert (tmp_path / "set.txt").read_text() == "0\n2\n"
    assert json.loads(run("solve - --json", input="").stdout)["size"] == 0


@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.mtx", "g.mtx.gz"])
def test_generated_files_keep_their_isolated_vertices(run, name):
    run(f"generate gnp -n 300 -p 0.004 --seed 3 -o {name}")
    graph = gr.Graph.from_edges(generate("gnp", 300, p=0.004, seed=3)[1], 300)
    degrees = graph.to_scipy().sum(axis=0)
    facts = json.loads(run(f"info {name} --json").stdout)
    assert (facts["vertices"], facts["edges"], facts["max_degree"]) == (300, graph.m, degrees.max())
    assert facts["isolated"] == (degrees == 0).sum() > 0


def test_verify(run):
    assert "valid (2, 1)" in run("verify path.txt - --beta 1", input="0\r\n\r\n 3\r\n").stdout
    assert "0 and 1 are adjacent" in run("verify path.txt -", 1, input="0\n1\n").stdout
    assert "vertex 3 has no member" in run("verify path.txt -", 1, input="0\n").stdout
    assert "0 and 2 are fewer than 3" in run("verify path.txt - --alpha 3", 1, input="0\n2\n").stdout
    assert "'00' is not a vertex" in run("verify path.txt -", 1, input="00\n3\n").stdout


def test_verify_reads_back_any_label_with_the_same_reading_options(run, tmp_path):
    rows = ['7,"a\nb",0', '007,"""a\\nb""",0', "#x,=1+1,0", '"""q""",[b]é,1']
    (tmp_path / "odd.csv").write_text("n,p,q,w\n" + "".join(f"1,{row}\n" for row in rows))
    reading = "--columns p q --where w>0"
    run(f"mis odd.csv {reading} --order label -o set.txt")
    assert (tmp_path / "set.txt").read_text().count("\n") == 7
    assert "size 7" in run(f"verify odd.csv set.txt --beta 1 {reading}").stdout


def test_algorithms_and_version(run):
    assert [line.split()[0] for line in run("algorithms").stdout.splitlines()] == list(ALGORITHMS)
    assert run("--version").stdout.strip() == gr.__version__


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.txt", "missing.txt: cannot be read"),
        ("solve missing.txt --algorithm best", "greedy, luby, constant_round"),
        ("solve path.txt --alpha 5", "beta must be at least"),
        ("mis path.txt --distance 0", "distance must be at least 1"),
        ("mis path.txt --backend tpu", "cpu, numpy"),
        ("mis path.txt --model pram", "congest, beeping, k-machine"),
        ("mis path.txt --model k-machine --algorithm luby", "--k 16"),
        ("mis path.txt --model KMachine --k 1 --algorithm luby", "k must be at least 2"),
        ("mis path.txt --model beeping", "these can: beeping"),
        ("mis path.txt --routing direct", "unknown option 'routing' for greedy"),
        ("info bad.txt", "bad.txt, line 2"),
        ("info \x1b[2J\nx", r"\x1b[2J\nx: cannot be read"),
        ("verify path.txt missing.txt", "missing.txt"),
        ("verify - -", "both"),
        ("generate tree", "kron, urand"),
        ("generate urand -n 1000000000 --degree 2000", "out of memory"),
        ("solve path.txt -o ./path.txt", "would replace the input"),
        ("solve path.txt -o no/folder/set.txt", "no/folder/set.txt: cannot be written"),
    ],
)
def test_an_error_is_one_line(run, tmp_path, arguments, message):
    (tmp_path / "bad.txt").write_text("1 2\n3\n")
    done = run(arguments.split(" "), status=2)
    assert done.stdout == ""
    assert done.stderr.count("\n") == 1
    assert message in done.stderr
    assert (tmp_path / "path.txt").read_text() == "0 1\n1 2\n2 3\n"


def test_a_closed_pipe_is_no_error():
    with subprocess.Popen([*COMMAND, "generate", "gnp"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read().startswith(b"gnp: 100,000 vertices")
    assert process.returncode == 0


def test_an_interrupted_write_keeps_the_old_file(file_of, tmp_path):
    def interrupted_write():
        with opened_for_writing(str(old)) as file:
            file.write(b"new")
            raise KeyboardInterrupt

    old = file_of("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted_write()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

import json
import subprocess
import sys

import pytest

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.inputs.generated.generators import generate
from gpuruling.outputs.files import opened_for_writing

COMMAND = [sys.executable, "-P", "-m", "gpuruling"]


@pytest.fixture
def run(tmp_path, command):
    (tmp_path / "path.txt").write_text("0 1\n1 2\n2 3\n")
    return command


def test_members_go_to_stdout_and_the_summary_to_stderr(run):
    done = run("solve path.txt --order label")
    assert done.out == "0\n3\n"
    assert "read 4 vertices and 3 rows" in done.err
    assert "valid (2, 2)-ruling set of size 2" in done.err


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
    listing = run("generate kron -n 512").out
    expected = gr.ruling_set(gr.Graph.from_edges(rows, n), **options)
    assert run(f"{arguments} -", input=listing).out.split() == list(map(str, expected))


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
    assert run(f"solve path.txt --algorithm {flags}").err.endswith(f"{cost}\n")
    assert json.loads(run(f"solve path.txt --json --algorithm {flags}").out)["cost"] == cost.to_dict()


def test_json(run, tmp_path):
    facts = json.loads(run("mis path.txt --order label --json --backend numpy -o set.txt").out)
    assert (facts["size"], facts["backend"], facts["cost"]) == (2, "numpy", None)
    assert facts["seconds"] > 0
    assert (tmp_path / "set.txt").read_text() == "0\n2\n"
    assert json.loads(run("solve - --json", input="").out)["size"] == 0


@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.mtx", "g.mtx.gz"])
def test_generated_files_keep_their_isolated_vertices(run, name):
    run(f"generate gnp -n 300 -p 0.004 --seed 3 -o {name}")
    graph = gr.Graph.from_edges(generate("gnp", 300, p=0.004, seed=3)[1], 300)
    degrees = graph.to_scipy().sum(axis=0)
    facts = json.loads(run(f"info {name} --json").out)
    assert (facts["vertices"], facts["edges"], facts["max_degree"]) == (300, graph.m, degrees.max())
    assert facts["isolated"] == (degrees == 0).sum() > 0


def test_verify(run):
    assert "valid (2, 1)" in run("verify path.txt - --beta 1", input="0\r\n\r\n 3\r\n").out
    assert "0 and 1 are adjacent" in run("verify path.txt -", 1, input="0\n1\n").out
    assert "vertex 3 has no member" in run("verify path.txt -", 1, input="0\n").out
    assert "0 and 2 are fewer than 3" in run("verify path.txt - --alpha 3", 1, input="0\n2\n").out
    assert "'00' is not a vertex" in run("verify path.txt -", 1, input="00\n3\n").out


def test_verify_reads_back_any_label_with_the_same_reading_options(run, tmp_path):
    rows = ['7,"a\nb",0', '007,"""a\\nb""",0', "#x,=1+1,0", '"""q""",[b]é,1']
    (tmp_path / "odd.csv").write_text("n,p,q,w\n" + "".join(f"1,{row}\n" for row in rows))
    reading = "--columns p q --where w>0"
    run(f"mis odd.csv {reading} --order label -o set.txt")
    assert (tmp_path / "set.txt").read_text().count("\n") == 7
    assert "size 7" in run(f"verify odd.csv set.txt --beta 1 {reading}").out


def test_algorithms_and_version(run):
    assert [line.split()[0] for line in run("algorithms").out.splitlines()] == list(ALGORITHMS)
    assert run("--version").out.strip() == gr.__version__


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
    assert done.out == ""
    assert done.err.count("\n") == 1
    assert message in done.err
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


def test_a_real_process_reads_a_pipe_and_gives_its_status():
    done = subprocess.run([*COMMAND, "mis", "-", "--order", "label"], input=b"0 1\n1 2\n", capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"0\n2\n")
    done = subprocess.run([*COMMAND, "mis", "/dev/stdin"], input=b"0 1\n1\n", capture_output=True)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)


@pytest.mark.parametrize(
    ("flags", "plan"),
    [("", "in memory, on numpy"), ("--distance 2", "built, on numpy"), ("--stream", "streamed, on numpy, 2 passes")],
)
def test_the_summary_gives_the_plan(run, flags, plan):
    assert f"plan: {plan}" in run(f"mis path.txt --backend numpy {flags}").err.splitlines()


def test_help_has_groups_and_examples(run):
    shown = run("mis --help").out
    titles = "What to find", "Reading", "Output", "Large files", "Algorithms and models", "Examples"
    assert sorted(titles, key=shown.index) == list(titles)

"""What the commands write, and read back."""

import csv
import json

import pyarrow.parquet as pq
import pytest

ODD = ["007", "7", "=1+1", "'=x", "'y", "@a", "-5", "member", "#x", 'q"r', "a,b", "c;=d", "e\nf", "g\th", '"i\\n"', "é"]


@pytest.fixture
def run(tmp_path, command):
    (tmp_path / "path.txt").write_text("0 1\n1 2\n2 3\n")
    with (tmp_path / "odd.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("source", "target"), *((label, f"z{i}") for i, label in enumerate(ODD))])
    return lambda arguments, status=0: getattr(command(arguments, status), "err" if status == 2 else "out")


@pytest.mark.parametrize("suffix", ["txt", "csv", "tsv", "json", "parquet", "csv.gz", "json.zst"])
@pytest.mark.parametrize("emit", ["members", "dropped", "assignment"])
def test_verify_reads_back_every_form(run, emit, suffix):
    flag = "--emit dropped" if emit == "dropped" and suffix.startswith(("txt", "json")) else ""
    for order in "--seed 1", "--order label":
        run(f"mis odd.csv {order} --emit {emit} -o out.{suffix}")
        assert f"size {len(ODD)}" in run(f"verify odd.csv out.{suffix} --beta 1 {flag}")
    # Here the other vertices are no valid set.
    run(f"mis path.txt --distance 2 --order label --emit {emit} -o out.{suffix}")
    assert "size 2" in run(f"verify path.txt out.{suffix} --alpha 3 {flag}")
    assert "size 2" in run(f"verify path.txt out.{suffix} --alpha 3 --emit {emit}")


def test_what_each_form_holds(run, tmp_path):
    flags = "mis path.txt --distance 2 --order label --emit"
    assert run(f"{flags} dropped") == "1\n2\n"
    assert run(f"{flags} assignment") == "0\t0\t0\n1\t0\t1\n2\t3\t1\n3\t3\t0\n"
    for suffix in "csv", "json", "parquet":
        run(f"{flags} assignment -o a.{suffix}")
    assert (tmp_path / "a.csv").read_text().startswith("vertex,ruler,hops\n0,0,0\n1,0,1\n")
    assert json.loads((tmp_path / "a.json").read_text()) == pq.read_table(tmp_path / "a.parquet").to_pylist()
    assert json.loads((tmp_path / "a.json").read_text())[2] == {"vertex": 2, "ruler": 3, "hops": 1}


def test_a_formula_stays_text_in_csv_unless_raw_is_asked_for(run, tmp_path):
    def cells(flags):
        run(f"mis odd.csv --order label --emit assignment -o out.csv {flags}")
        run(f"verify odd.csv out.csv --beta 1 {flags}")
        with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
            return {cell for row in csv.reader(file) for cell in row}

    assert {"'=1+1", "''=x", "'y", "'@a"} < cells("")
    assert not any(cell[0] in "=+-@" for cell in cells(""))
    assert set(ODD) < cells("--raw-csv")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.txt", "1 9\n3 2\n"),
        ("p.csv", "Scores\nid;quality\n1;0,9\n3;0,2\n0;-1\n"),
        ("p.json", '{"1": 9, "3": 2}'),
        ("p.tsv", f"label\tp\n0\t{2**62}\n1\t{2**62 + 1}\n"),
    ],
)
def test_priorities_from_a_file(run, tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert run(f"mis path.txt --order label --priority {name}") == "1\n3\n"


def test_include_and_exclude_from_files(run, tmp_path):
    (tmp_path / "one.txt").write_text("1\n")
    (tmp_path / "two.csv").write_text("id\n2\n")
    assert run("mis path.txt --include one.txt") == "1\n3\n"
    run("mis path.txt --order label --exclude two.csv --emit dropped -o out.csv")
    assert "size 2" in run("verify path.txt out.csv --beta 1 --exclude two.csv")


@pytest.mark.parametrize(
    ("flags", "content", "message"),
    [
        ("--priority f.txt", "1 2\n2 x\n", "f.txt, line 2: expected a label and a number"),
        ("--priority f.txt", "1 2\n1 3\n", "1 has more than one priority"),
        ("--priority f.txt", "9 2\n", "priority: none of its labels is a vertex of the graph: it has 9"),
        ("--include f.txt", "0\n1\n", "0 and 1 are adjacent"),
        ("--include f.txt --algorithm luby", "0\n", "luby cannot honour include"),
        ("--exclude f.txt -o f.txt", "0\n", "would replace the input"),
        ("--emit all", "", "members, dropped, assignment"),
        ("--stream --algorithm ghaffari", "", "on a stream, these can run: greedy"),
        ("--vertices 3", "", "row 2 has the id 3, but n=3"),
        ("--rows 9", "", "m=9, but the stream has 3 rows"),
    ],
)
def test_bad_flags(run, tmp_path, flags, content, message):
    (tmp_path / "f.txt").write_text(content)
    assert message in run(f"mis path.txt {flags}", status=2)
    assert (tmp_path / "f.txt").read_text() == content


@pytest.mark.parametrize("suffix", ["txt", "txt.gz", "npy", "parquet", "mtx"])
def test_it_streams_by_itself_only_if_the_set_stays_the_same(run, tmp_path, suffix):
    run(f"generate urand -n 2000 --degree 200 -o g.{suffix}")

    def streams(flags):
        facts = json.loads(run(f"solve g.{suffix} --json -o set.txt {flags}"))
        return facts["streamed"], (tmp_path / "set.txt").read_text()

    assert streams("--memory 1MB") == (True, streams("")[1]) == streams("--stream")
    assert streams("--memory 1MB --order low_degree") == (False, streams("--order low_degree")[1])
    assert not streams("--memory 1GB")[0]
    assert "valid" in run(f"verify g.{suffix} set.txt --memory 1MB")


def test_one_pass_and_deletions(run, tmp_path):
    cost = json.loads(run("solve path.txt --algorithm one_pass --model streaming --vertices 4 --json"))["cost"]
    assert cost["passes"] == 1
    (tmp_path / "log.csv").write_text("from,to,change\na,b,1\nb,a,-1\n")
    assert run("solve log.csv --signs change --algorithm one_pass_dynamic") == "a\nb\n"
    assert "deletes edges" in run("solve log.csv --signs change", status=2)

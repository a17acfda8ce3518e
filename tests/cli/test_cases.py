"""Other tools' tables, from the file to the answer that their users need next."""

import shlex
import shutil
import subprocess
import tomllib
import uuid
from pathlib import Path

import dask
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import unavailable

CASES = tomllib.loads(Path(__file__).with_name("cases.toml").read_text())["case"]


@pytest.fixture(params=["", "--stream", "--scheduler here"])
def route(request, monkeypatch):
    monkeypatch.setattr("gpuruling.cli.solving._cluster", lambda _: dask.config.set(scheduler="synchronous"))
    return request.param


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["about"])
def test_a_case(case, route, command, file_of):
    for name, content in case["files"].items():
        file_of(content, name)
    done = command(f"mis {case['args']} --order label {route}", status=2 if "refused" in case else 0)
    assert [line.split() for line in done.out.splitlines()] == [line.split() for line in case.get("prints", [])]
    assert case.get("refused", case.get("says", "")) in done.err


def test_priorities_for_real_variants(public_tables, command):
    arguments = [public_tables / "plink.ld", "--where", "R2>0.8", "--priority", public_tables / "miss_stat.lmiss"]
    done = command(["mis", *arguments, "--priority-columns", "SNP", "F_MISS", "--lowest-first", "--emit", "assignment"])
    missing = pd.read_csv(public_tables / "miss_stat.lmiss", sep=r"\s+").set_index("SNP")["F_MISS"]
    rows = [line.split() for line in done.out.splitlines()]
    assert len(rows) == 15_441
    assert all(missing[ruler] <= missing[vertex] for vertex, ruler, _ in rows if vertex in missing)


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r"), ("utf-16", "\r\n")]
)
def test_rows_are_copied_byte_for_byte(command, file_of, encoding, line_end):
    def table(ids):
        rows = (f'" é ""{v}""\nmore",  d{v} ,=1+{v}' if v % 3 else f"{'x' * 40},d{v},007" for v in ids)
        return "\n".join(["# all of them", "title,doc_id,note", *rows, ""]).replace("\n", line_end).encode(encoding)

    ids = range(40_000, 0, -1)
    file_of("a,b\n" + "".join(f"d{v},d{v + 1}\n" for v in range(10, 39_000, 10)), "pairs.csv")
    file_of(table(ids), "all.csv")
    command("mis pairs.csv --header --order label --items all.csv --emit rows --memory 20MB -o kept.csv")
    assert Path("kept.csv").read_bytes() == table(v for v in ids if not (v % 10 == 1 and 10 < v < 39_000))


def test_rows_of_a_typed_table(command, file_of):
    file_of("1 2\n", "pairs.txt")
    table = pa.table({"text": ["=x", "y", None], "id": [3, 2, 1], "tags": [[1], [], [2, 3]]})
    pq.write_table(table, "all.parquet", row_group_size=2)
    command("mis pairs.txt --order label --items all.parquet --emit rows -o kept.parquet")
    assert pq.read_table("kept.parquet") == table.take([0, 2])
    assert (
        command("mis pairs.txt --order label --items all.parquet --emit rows").out
        == 'text,id,tags\n\'=x,3,[1]\n,1,"[2, 3]"\n'
    )


ODD = ["a\rb", "c\0d", "\x1b[2J", "e\r\n", "\x9b1m", " f", "g\x1a", "\ufeffh", "i\u2028j", "#k", "l m"]
IDS = {
    "control characters": pa.array(ODD),
    "bytes": pa.array([bytes([v, 0]) for v in range(11)], pa.binary(2)),
    "uuids": pa.array([uuid.UUID(int=v).bytes for v in range(11)], pa.uuid()),
}


@pytest.mark.parametrize("suffix", ["txt", "csv", "tsv", "json", "parquet"])
@pytest.mark.parametrize("emit", ["members", "dropped", "assignment"])
@pytest.mark.parametrize(
    ("kind", "columns"), [*((kind, "") for kind in IDS), ("control characters", "--columns f+a g+b")]
)
def test_verify_reads_back_any_kind_of_id(command, kind, columns, emit, suffix):
    ids = IDS[kind]
    pq.write_table(pa.table({"a": ids[:-1], "b": ids[1:], "f": range(10), "g": range(1, 11)}), "g.parquet")
    size = command(f"mis g.parquet {columns} --emit {emit} -o out.{suffix}").err.split("size ")[1].split(",")[0]
    assert f"of size {size}\n" in command(f"verify g.parquet out.{suffix} {columns} --beta 1 --emit {emit}").out


@pytest.mark.parametrize("flags", ["", "--output-format csv", "--output-format json", "--items all.csv --emit rows"])
def test_no_escape_code_reaches_a_terminal(command, file_of, monkeypatch, flags):
    file_of("source,target\n\x1b[2J\x9b,z\n", "g.csv"), file_of("id\n\x1b[2J\x9b\nz\n", "all.csv")
    monkeypatch.setattr("gpuruling.outputs.files.is_terminal", lambda: True)
    shown = command(f"mis g.csv --order label {flags}").out
    assert "[2J" in shown
    assert shown.replace("\n", "").isprintable()


@pytest.mark.slow
def test_the_kinship_recipe_leaves_no_related_pair(command):
    if not shutil.which("plink2"):
        unavailable("plink2 is not installed")

    def plink(arguments):
        subprocess.run(
            ["plink2", "--threads", "1", "--memory", "640", *shlex.split(arguments)], check=True, capture_output=True
        )

    def related(name):
        return (pd.read_csv(f"{name}.kin0", sep="\t")["KINSHIP"] > 0.0884).sum()

    plink("--dummy 300 150 --seed 1 --make-bed --out all")
    # Each individual id is in three families.
    Path("all.fam").write_text("".join(f"F{v % 3} p{v // 3} 0 0 2 -9\n" for v in range(300)))
    plink("--bfile all --make-king-table --out all")
    command("mis all.kin0 --where KINSHIP>0.0884 --order low_degree --emit dropped --output-format plink -o remove.txt")
    plink("--bfile all --remove remove.txt --make-king-table --make-just-fam --out kept")
    removed = len(Path("remove.txt").read_text().splitlines()) - 1
    assert (related("all") > 100, related("kept")) == (True, 0)
    assert len(Path("kept.fam").read_text().splitlines()) == 300 - removed

"""Running the manual's examples, on made-up files of the names that they use."""

import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
from support import unavailable

TEXTS = {
    "plink.ld": " CHR_A BP_A SNP_A CHR_B BP_B SNP_B R2\n 1 10 rs1 1 20 rs2 0.9\n 1 20 rs2 1 30 rs3 0.5\n",
    "plink.lmiss": " CHR SNP N_MISS N_GENO F_MISS\n 1 rs1 2 10 0.2\n 1 rs2 1 10 0.1\n 1 rs3 0 10 0\n 1 rs4 0 10 0\n",
    "skani.tsv": "Ref_file\tQuery_file\tANI\tAlign_fraction_ref\na.fa\tb.fa\t99.5\t95\nb.fa\tc.fa\t99.1\t40\n",
    "mash-triangle.phy": "\t3\na.fa\nb.fa\t0.001\nc.fa\t0.2\t0.3\n",
    "king.kin0": "FID1 ID1 FID2 ID2 Kinship\nA mother B aunt 0.26\nA mother C son 0.25\nB aunt C son 0.01\n",
    "graph.txt": "0 1\n1 2\n2 3\n3 0\n",
    "sightings.csv": "species,lon,lat,year\nlynx,10,50,1990\nlynx,10,50.01,2020\nlynx,12,50,2001\n",
}


def write_examples(folder, with_plink):
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    (folder / "pairs").mkdir()
    pd.DataFrame({"id_a": [*"ab"], "id_b": [*"bc"], "jaccard": [0.9, 0.7]}).to_parquet(folder / "pairs/0.parquet")
    pd.DataFrame({"id": [*"abcd"], "quality": [1.0, 2, 3, 4]}).to_parquet(folder / "documents.parquet")
    pd.DataFrame({"id": [*"abb"], "band": [0, 0, 1], "hash": [7, 7, 7]}).to_parquet(folder / "minhash.parquet")
    (band := folder / "signatures/bucket_000").mkdir(parents=True)
    for task in range(2):
        np.array([([task // 2] * 8, 0), ([5 + task] * 8, 1)], "8<u8, <u4").tofile(band / f"0000{task}.minhash.sig")
    if with_plink:
        dummy = ["plink2", "--dummy", "30", "50", "--seed", "1", "--make-bed", "--out", "study"]
        subprocess.run(dummy, cwd=folder, check=True, capture_output=True)


def run_commands(page, folder, scripts):
    """With the `gpuruling` in this folder of scripts. Those that install and check are left to `.ci/run`."""
    blocks = re.findall("(?s)```sh\n(.*?)```", page.read_text(encoding="utf-8"))
    script = "".join(block for block in blocks if not re.match("pip |pytest ", block))
    if "plink2 " in script and not shutil.which("plink2"):
        unavailable("plink2 is not installed")
    write_examples(folder, with_plink="plink2 " in script)
    environment = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}
    shell = ["bash", "-eo", "pipefail", "-c", script]
    done = subprocess.run(shell, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

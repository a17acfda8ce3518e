"""The Parquet parts of a folder."""

from __future__ import annotations

import json
import os
from pathlib import Path
from urllib.parse import unquote

from ...ground.arrow import pq
from ...ground.errors import InputError
from .binary import explained
from .file import File, format_suffix, status_of

PARQUET_SUFFIXES = (".parquet", ".parq", ".pq")
# A README among the parts is passed over. One of these is an error, as it would hold rows.
DATA_SUFFIXES = (".csv", ".tsv", ".jsonl", ".ndjson", ".arrow", ".feather", ".orc", ".avro")
# These list their live files in logs that only their own libraries read.
UNREAD_TABLES = {"Iceberg": "metadata/*.metadata.json", "Hudi": ".hoodie/hoodie.properties"}


def parquet_files(folder: str) -> list[str]:
    """Writers leave markers and checksums beside the parts, under names that begin with . or _."""
    files, visited = [], set()
    for parent, folders, names in os.walk(
        folder, onerror=lambda error: status_of(os.path.join(error.filename, ".")), followlinks=True
    ):
        if (real := os.path.realpath(parent)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if name[0] not in "._" or "=" in name)
        files += [os.path.join(parent, name) for name in names if name[0] not in "._"]
    files.sort(key=lambda file: Path(file).parts)
    if not any(map(_is_parquet, files)):
        raise InputError(
            f"{folder}: cannot be read: Is a directory, and not one of Parquet parts; "
            "for other files give a glob such as '*.csv'"
        )
    return live_files([file for file in files if _is_parquet(file) or format_suffix(file) in DATA_SUFFIXES])


def _is_parquet(file: str) -> bool:
    return Path(file).suffix.lower() in PARQUET_SUFFIXES or (
        os.path.isfile(file) and File(file).binary_format == "parquet"
    )


def live_files(files: list[str]) -> list[str]:
    """Without those that a Delta table has removed, or never took in."""
    paths = {file: Path(os.path.abspath(file)) for file in files}
    for root in {parent for path in paths.values() for parent in path.parents}:
        for kind, pattern in UNREAD_TABLES.items():
            if next(root.glob(pattern), None):
                raise InputError(
                    f"{root}: this {kind} table may hold rows that were deleted; export it as plain Parquet"
                )
        if (root / "_delta_log").is_dir():
            with explained(str(root), "a Delta table"):
                live = {root / unquote(path) for path in _delta_paths(root / "_delta_log")}
            for path in live:
                status_of(str(path))
            files = [file for file in files if paths[file] in live or root not in paths[file].parents]
    return files


def _delta_paths(log: Path) -> set[str]:
    """From the last checkpoint, and the commits after it."""
    commits = {int(path.stem): path for path in log.glob("*.json") if path.stem.isdecimal()}
    checkpoints = sorted(log.glob("*.checkpoint*.parquet"))
    start = -1 if 0 in commits else int(checkpoints[-1].name[:20]) if checkpoints else -1
    actions = [row for path in checkpoints if int(path.name[:20]) == start for row in pq.read_table(path).to_pylist()]
    for version in range(start + 1, max(commits, default=start) + 1):
        if version not in commits:
            raise InputError(f"{log}: the log lacks commit {version}")
        actions += [
            json.loads(line) for line in commits[version].read_text(encoding="utf-8").splitlines() if line.strip()
        ]
    added = {}
    for action in actions:
        settings = dict((action.get("metaData") or {}).get("configuration") or {})
        if action.get("sidecar") or settings.get("delta.columnMapping.mode", "none") != "none":
            raise InputError(
                f"{log.parent}: this Delta table has sidecars or column mapping; export it as plain Parquet"
            )
        for kind in "add", "remove":
            if entry := action.get(kind):
                key = entry["path"], json.dumps(entry.get("deletionVector"), default=str)
                added[key] = kind == "add"
    if not actions or any(is_live and vector != "null" for (_, vector), is_live in added.items()):
        raise InputError(
            f"{log.parent}: this Delta table has deletion vectors, or an empty log; export it as plain Parquet"
        )
    return {path for (path, _), is_live in added.items() if is_live}


def partition_keys(file: str) -> dict[str, str | None]:
    """From folders with names such as day=3."""
    keys = (unquote(part).partition("=") if "=" in part else None for part in Path(file).parts[:-1])
    return {key[0]: None if key[2] == "__HIVE_DEFAULT_PARTITION__" else key[2] for key in keys if key}

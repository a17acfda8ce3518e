"""Arrow's modules, each imported when it is first used. Together they take longer to import than NumPy."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["arrow_csv", "arrow_json", "pa", "pc", "pq"]


class _Later:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> object:
        if attribute.startswith("__"):  # doctest and pickle look for these
            raise AttributeError(attribute)
        return vars(self).setdefault(attribute, getattr(import_module(self._name), attribute))


if TYPE_CHECKING:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv as arrow_csv
    import pyarrow.json as arrow_json
    import pyarrow.parquet as pq
else:
    pa, pc, pq, arrow_csv, arrow_json = (
        _Later(f"pyarrow{part}") for part in ("", ".compute", ".parquet", ".csv", ".json")
    )

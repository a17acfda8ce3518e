"""Python objects that list labels, or give each a number."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

from ...ground.devices import Array, device_view, is_device_array, to_host
from ...ground.errors import InputError
from ...ground.queues import on_default_stream
from ...labels.ids import ids_of
from ...labels.labels import LabelList
from ...labels.listing import Batch
from .frames import arrow_of, is_instance, objects_of


def label_list(labels: Any, argument: str) -> LabelList:
    """A user's collection of labels as a list or a one-dimensional array."""
    if is_device_array(labels):
        labels = device_view(labels, argument)
        if labels.ndim == 1 and labels.dtype.kind in "iu":
            return labels
        labels = to_host(labels)
    elif (
        hasattr(labels, "to_arrow")
        or is_instance(labels, "pandas", "Series", "Index")
        or is_instance(labels, "pyarrow", "Array", "ChunkedArray")
    ):
        column = arrow_of(labels)
        with contextlib.suppress(InputError):  # the way through Python's objects says more
            if column is not None and len(column):
                return ids_of(column.combine_chunks() if hasattr(column, "chunks") else column, argument)
        labels = (
            objects_of(labels if column is None else column)
            if not is_instance(labels, "pandas", "Index")
            else labels.tolist()
        )
    if isinstance(labels, str | bytes) or not hasattr(labels, "__iter__") or getattr(labels, "ndim", 1) == 0:
        raise InputError(f"{argument} must be a collection of labels, such as [{labels!r}]")
    listed: LabelList = np.asarray(labels) if hasattr(labels, "__array__") else list(labels)
    if isinstance(listed, np.ndarray) and listed.ndim != 1:
        raise InputError(f"{argument} must be a flat collection of labels, not of shape {listed.shape}")
    if len(listed) and all(isinstance(label, bool | np.bool_) for label in listed):
        raise InputError(f"{argument} must hold labels, not a boolean mask; use labels[mask]")
    return listed


def values_in(given: Any, argument: str) -> Batch | Array:
    """An array is aligned with the sorted labels. A series maps its index to its values."""
    if is_instance(given, "cudf", "Series"):
        if given.dtype.kind in "biuf" and given.index.dtype.kind in "iu" and not given.has_nulls:
            with on_default_stream():
                return Batch(label_list(given.index.values, argument), comparable(given.values, argument))
        given = given.to_pandas()
    if is_instance(given, "pandas", "Series"):
        labels = given.index.tolist() if given.index.nlevels > 1 else given.index
        return Batch(
            label_list(labels, argument),
            comparable(given.tolist() if given.dtype == object else given.to_numpy(), argument),
        )
    if not (hasattr(given, "keys") and hasattr(given, "items")):
        return comparable(given, argument)
    entries = list(given.items())
    values = comparable([value for _, value in entries], argument)
    if values.shape != (len(entries),):
        raise InputError(f"{argument} must map each label to one number")
    return Batch(label_list([label for label, _ in entries], argument), values)


def comparable(given: Any, argument: str) -> Array:
    view = device_view(given, argument) if is_device_array(given) else None
    try:
        values = np.asarray(given) if view is None else view
        # NumPy would round a list that mixes large integers with floats; Python compares them exactly.
        if isinstance(given, list | tuple) and values.dtype.kind == "f" and (abs(values) > 2**53).any():
            values = np.array(given, object)
    except ValueError:
        raise InputError(f"{argument} must have one number for each vertex") from None
    is_number = values.dtype.kind in "biufmM" or (
        values.dtype == object and all(hasattr(value, "__float__") for value in values.flat)
    )
    if not is_number:
        raise InputError(f"{argument} must hold numbers")
    if (values != values).any():
        raise InputError(f"{argument} holds NaN, which is neither more nor less than a number")
    return values

"""Streams of a reader's chunks, in this process or on Dask."""

"""From files, other libraries' objects and Dask to labels and a source."""

"""Files. Each format has one reader, which serves a whole read, a stream and Dask."""

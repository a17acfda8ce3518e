"""The one place that chooses the backend, and whether an input is left as it is, built or streamed."""

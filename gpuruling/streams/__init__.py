"""Edges that are never all in memory. A bulk step on them is a pass, which folds a job over their chunks."""

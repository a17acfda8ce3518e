"""Draws the README's picture: `python -m bench.picture`."""

import numpy as np
from matplotlib.figure import Figure

import gpuruling as gr

if __name__ == "__main__":
    candidates = np.random.default_rng(3).random((4000, 2)) * (3, 1)
    points = candidates[gr.maximal_independent_set(gr.Graph.from_points(candidates, 0.062)).vertices]
    figure = Figure(figsize=(10, 3.5), layout="constrained")
    gr.ruling_set(gr.Graph.from_points(points, 0.125), beta=2, alpha=3).plot(points, ax=figure.subplots())
    figure.savefig("docs/clusters.png", dpi=90)

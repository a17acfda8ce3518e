"""Graphs, their labels, and generators."""

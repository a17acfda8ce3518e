"""Comparing the algorithms on one graph, and drawing results."""

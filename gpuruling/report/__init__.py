"""Sweeps of algorithms over graphs, and the comparison of all on one."""

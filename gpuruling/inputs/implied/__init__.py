"""Buckets and points, from arrays, tables and files."""

"""Errors, argument checks, arrays, coins, and the steps that a backend provides."""

VERSION = "0.1.0"

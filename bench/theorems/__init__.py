"""The papers' bounds against measured costs. `python -m bench.theorems` writes a page of the manual."""

"""Algorithms that read a stream once. Each is a job that sees a chunk at a time, and an MIS of what it has kept.

S. Assadi and A. Dudeja, "Ruling sets in random order and adversarial streams", DISC 2021, and Section 3.2 of
C. Konrad, S. V. Pemmaraju, T. Riaz and P. Robinson, "The complexity of symmetry breaking in massive graphs", 2019.
"""

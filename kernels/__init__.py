"""The bulk steps as compiled kernels. Private.

`steps/` holds the work per vertex and per edge, in headers that the host compiler and NVRTC both compile.
`cpu/` schedules it on OpenMP threads, and `cuda/` on a GPU. The steps in `each/` need no scheduling of their own.
"""

"""The public classes and functions, which `gpuruling` itself gives out."""

"""The compiled pair kernel. Only `arrays` and `packing` can be imported without numba."""

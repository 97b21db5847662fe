"""The compiled pair kernel. Only `arrays`, `packing` and `loading` can be imported without numba."""

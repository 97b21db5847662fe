"""The compiled pair kernel. `arrays`, `packing` and `loading` can be imported without numba."""

"""The compiled pair kernel. Only `layout` and `packing` can be imported without numba."""

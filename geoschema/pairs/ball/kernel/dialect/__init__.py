"""What the kernel adds to numba's Python: vectors, loops over bits, and how to compile."""

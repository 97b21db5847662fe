"""The ball search in NumPy, for jobs that are done before the kernel could be loaded."""

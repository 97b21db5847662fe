"""The ball search in NumPy, for jobs too short to repay the kernel, or where there is none."""

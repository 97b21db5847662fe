"""Which of the nests that the solver finds is the one to keep."""

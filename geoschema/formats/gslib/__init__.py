"""GSLIB's parameter files and outputs."""

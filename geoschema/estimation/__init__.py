"""Samples in, experimental variogram out."""

"""Variograms as plain tables."""

"""Evo's objects as files."""

"""Axes, rotations and distances. x is east, y north, z up; angles are degrees."""

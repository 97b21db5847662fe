"""Coordinate reference systems: their units, their distortion, and projecting degrees."""

"""The experimental variogram."""

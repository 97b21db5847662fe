"""Columns by name: the one a user means, and those that hold coordinates or depths."""

from geoschema.samples.columns.coordinates import (
    coords_flag,
    find_coordinates,
    find_depths,
    find_hole,
    is_latitude,
    is_longitude,
    meaning_of,
    mention_heights,
)
from geoschema.samples.columns.matching import candidates, length_unit, stem

__all__ = [
    "candidates",
    "coords_flag",
    "find_coordinates",
    "find_depths",
    "find_hole",
    "is_latitude",
    "is_longitude",
    "length_unit",
    "meaning_of",
    "mention_heights",
    "stem",
]

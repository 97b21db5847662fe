"""Samples in, experimental variogram out."""

from geoschema.estimation.directions import Direction, Downhole, Omnidirectional, Plane, Surface
from geoschema.estimation.lags import Lags
from geoschema.estimation.merging import merge
from geoschema.estimation.variograms import estimate, estimate_all

__all__ = [
    "Direction",
    "Downhole",
    "Lags",
    "Omnidirectional",
    "Plane",
    "Surface",
    "estimate",
    "estimate_all",
    "merge",
]

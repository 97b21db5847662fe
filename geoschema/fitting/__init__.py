"""Experimental variogram in, model out."""

from geoschema.fitting.api import fit
from geoschema.fitting.approximation import approximate

__all__ = ["approximate", "fit"]

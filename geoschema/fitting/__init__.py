"""Experimental variogram in, model out."""

from geoschema.fitting.approximation import approximate
from geoschema.fitting.fit_model import fit

__all__ = ["approximate", "fit"]

"""Users' files and frames to `Samples`."""

from geoschema.samples.samples import Samples

__all__ = ["Samples"]

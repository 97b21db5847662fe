"""Users' files and frames to `Samples`."""

from geoschema.samples.reading import read_samples
from geoschema.samples.samples import Samples
from geoschema.samples.sources import read_table
from geoschema.samples.table import Table

__all__ = ["Samples", "Table", "read_samples", "read_table"]

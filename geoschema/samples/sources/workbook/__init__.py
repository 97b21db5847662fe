"""Excel and OpenDocument workbooks."""

from geoschema.samples.sources.workbook.sheets import read_workbook

__all__ = ["read_workbook"]

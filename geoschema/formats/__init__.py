"""One module a format, behind `interface.Format`; and `read`, `write` and `diff` over them all."""

from geoschema.formats.compare import diff
from geoschema.formats.reading import read
from geoschema.formats.tools import from_tool, to_tool
from geoschema.formats.writing import check_object_path, paths_for, write, write_checked

__all__ = [
    "check_object_path",
    "diff",
    "from_tool",
    "paths_for",
    "read",
    "to_tool",
    "write",
    "write_checked",
]

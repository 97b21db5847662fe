"""The coordinate reference system in which samples were paired."""

from __future__ import annotations

from geoschema.objects.frozen import Open


class CrsRecord(Open):
    """`definition` is an authority's code, a PROJ string or WKT.

    `unit` is Evo's symbol for its unit of length, and is absent for degrees. `projected_from`
    defines the system of the file's own coordinates, where they were projected.
    """

    name: str
    definition: str
    unit: str | None = None
    projected_from: str | None = None

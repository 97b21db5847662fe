"""What a gamv or gam job asks for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from geoschema.estimation.directions import Direction, Omnidirectional
from geoschema.estimation.lags import Lags, lag_bounds
from geoschema.geometry.axes import Floats
from geoschema.samples.grid import Grid
from geoschema.storage import is_stand_in

NO_BAND = 1e21

# By gamv's type: the title in its output, and our estimator.
TYPES = {
    1: ("Semivariogram", "matheron"),
    2: ("Cross Semivariogram", "matheron"),
    3: ("Covariance", "covariance"),
    4: ("Correlogram", "correlogram"),
    5: ("General Relative", "general-relative"),
    6: ("Pairwise Relative", "pairwise-relative"),
    7: ("Variogram of Logarithms", "matheron"),
    8: ("Semimadogram", "madogram"),
    9: ("Indicator 1/2 Variogram", "matheron"),
    10: ("Indicator 1/2 Variogram", "matheron"),
}
CROSS, COVARIANCE, CORRELOGRAM, LOGARITHMS, CUTOFF, CATEGORY = 2, 3, 4, 7, 9, 10


@dataclass(frozen=True)
class Request:
    """One variogram of a job. `tail` and `head` are columns of the data file, counted from 1."""

    place: str
    tail: int
    head: int
    type: int
    inverted: bool
    """Types −3 and −4, which gamv prints upside down, to look like a variogram."""
    threshold: float | None
    standardized: bool

    @property
    def is_pseudo_cross(self) -> bool:
        return self.tail != self.head and self.type in (1, LOGARITHMS)

    @property
    def options(self) -> dict[str, Any]:
        """Keywords of `estimate`, which are fields of its record too."""
        transform = "log" if self.type == LOGARITHMS else None
        return {
            "rules": "gslib",
            "estimator": TYPES[self.type][1],
            "transform": "standardize" if self.standardized else transform,
            "cutoff": self.threshold if self.type == CUTOFF else None,
            "category": self.threshold if self.type == CATEGORY else None,
        }


@dataclass(frozen=True)
class Job:
    path: Path
    heading: list[str]
    data_name: str
    output_name: str
    limits: tuple[float, float]
    lags: Lags
    directions: list[Direction | Omnidirectional]
    requests: list[Request]
    axes: tuple[int, ...] = ()
    """For gamv, the columns of x, y and z, with 0 for one that is absent."""
    grid: Grid | None = None
    """For gam, the grid, and which of the file's grids it is."""
    realisation: int = 1

    @property
    def program(self) -> str:
        return "gam" if self.grid else "gamv"

    @property
    def first_lag_row(self) -> int:
        """gamv, unlike gam, begins each curve with a row for distance zero."""
        return 0 if self.grid else 1

    def bounds(self, direction: Direction | Omnidirectional) -> tuple[Floats, Floats]:
        return lag_bounds(direction.lags or self.lags, float, clip=True)

    def directions_of(self, request: Request) -> list[Direction | Omnidirectional]:
        """gam, unlike gamv, steps from its head variable to its tail variable."""
        if not self.grid or request.tail == request.head or request.type == CROSS:
            return self.directions
        return [
            replace(one, azimuth=one.azimuth + 180, dip=-one.dip)
            for one in self.directions
            if isinstance(one, Direction)
        ]

    def options(self, request: Request) -> dict[str, Any]:
        # gamv's rules would take each pair of a line both ways round, and gam does not.
        return request.options | ({"rules": "geoschema"} if self.grid else {})

    def find_data(self) -> Path | None:
        """Beside the job, from the current folder as gamv has it, or by its bare name."""
        if is_stand_in(self.path):  # A path in a document from elsewhere is never followed.
            return None
        name = PureWindowsPath(self.data_name)
        folder, relative = self.path.parent, Path(name.as_posix())
        places = (folder / relative, relative, folder / name.name)
        return next((place for place in places if _is_file(place)), None)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A name too long for the file system.
        return False

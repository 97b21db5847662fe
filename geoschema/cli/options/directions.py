"""The flags of `estimate` that describe directions and distances, parsed into their objects."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.groups import one_of
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import OptionError
from geoschema.numerals import number_list
from geoschema.options.checks import about, flag_numbers
from geoschema.text import flag_of

if TYPE_CHECKING:
    from geoschema.estimation.directions import AnyDirection, Surface
    from geoschema.estimation.lags import Lags
    from geoschema.estimation.options import Axes, EstimateKeywords

_WINDOW = ("azimuth", "dip", "azimuth_tolerance", "dip_tolerance", "bandwidth", "bandheight")
_SURFACE = ("normal", "surface_dip", "nangs", "ptol", "dtol", "sectors")
_DISTANCES = "euclidean haversine ellipsoidal manhattan chebyshev minkowski"
_LAG_KEYS = ("nlags", "maxlag", "lag", "lag-tolerance", "edges")


class GeometryFlags(TypedDict, total=False):
    omni: bool
    direction: tuple[str, ...]
    axes: str
    angles: str
    line: tuple[str, ...]
    plane: tuple[str, ...]
    plane_dip: tuple[str, ...]
    downhole: str
    downhole_lags: str
    surface: bool
    normal: str
    surface_dip: str
    nangs: int
    ptol: float
    dtol: float
    sectors: bool
    distance: Any
    radius: float
    ranges: str
    rotation: str
    p: float


DIRECTIONS = option_group(
    "Directions",
    click.option("--omni", is_flag=True, help="Pairs in all directions (the default)."),
    click.option(
        "--direction",
        multiple=True,
        metavar="AZ,DIP[,AZTOL,DIPTOL[,BANDWIDTH,BANDHEIGHT]]",
        help="Azimuth from north and dip (negative down), half-angles (22.5) and half-widths. "
        "Repeatable. Add lags of its own after a colon, as in 0,-90:lag=2,nlags=15.",
    ),
    click.option(
        "--axes",
        metavar="DIPAZ,DIP,PITCH|MODEL",
        help="A direction along each axis of this ellipsoid, or of the model in this file.",
    ),
    angles_option,
    click.option(
        "--line",
        multiple=True,
        metavar="X,Y[,Z[,TOL]]",
        help="Pairs within TOL (1e-6) of a line along this vector. Repeatable.",
    ),
    click.option(
        "--plane",
        multiple=True,
        metavar="NX,NY[,NZ[,TOL]]",
        help="Pairs within TOL (1e-6) of the plane with this normal. Repeatable.",
    ),
    click.option(
        "--plane-dip",
        multiple=True,
        metavar="DIPAZ,DIP[,TOL]",
        help="The same, for the plane with this dip direction and dip. Repeatable.",
    ),
    click.option("--downhole", metavar="HOLECOL", help="Pairs within each hole."),
    click.option("--downhole-lags", metavar="LAGS", help="Its own lags, as in lag=2,nlags=15."),
    into="geometry",
)
SURFACE = option_group(
    "Variogram surface",
    click.option("--surface", is_flag=True, help="A variogram surface, in place of directions."),
    click.option("--normal", metavar="NX,NY,NZ", help="Of the surface. Default: 0,0,1."),
    click.option(
        "--surface-dip",
        metavar="DIPAZ,DIP",
        help="Its dip direction and dip, in place of --normal.",
    ),
    click.option("--nangs", type=int, help="Directions in the surface. Default: 50."),
    click.option("--ptol", type=float, help="Half-thickness of the surface. Default: 0.5."),
    click.option("--dtol", type=float, help="Half-width of its directions. Default: 0.5."),
    click.option("--sectors", is_flag=True, help="Angular sectors, for scattered samples."),
    into="geometry",
)
DISTANCE = option_group(
    "Distance",
    click.option("--distance", **one_of(_DISTANCES, help="{}. Default: euclidean.")),
    click.option("--radius", type=float, help="Of the sphere, for haversine. Default: 6371 km."),
    click.option("--ranges", metavar="A,B[,C]", help="Semi-axes, for ellipsoidal."),
    click.option("--rotation", metavar="DIPAZ,DIP,PITCH", help="For ellipsoidal. See --angles."),
    click.option("--p", type=float, help="The exponent, for minkowski."),
    into="geometry",
)


def geometry_keywords(flags: GeometryFlags) -> EstimateKeywords:
    """The keywords of `estimate` that the flags stand for."""
    from geoschema.geometry.distances import Distance
    from geoschema.geometry.ellipsoid import Ellipsoid

    directions, angles = _directions(flags), flags.get("angles")
    rotation = flag_numbers("--rotation", flags.get("rotation"))
    if rotation is not None and angles is not None:
        rotation = Ellipsoid.from_rotation((1, 1, 1), rotation, angles=angles).angles
        angles = angles if "axes" in flags else None
    distance = Distance(
        flags.get("distance", "euclidean"),
        radius=flags.get("radius"),
        p=flags.get("p"),
        ranges=flag_numbers("--ranges", flags.get("ranges")),
        rotation=rotation,
    )
    axes = _axes(flags.get("axes"))
    return {"directions": directions, "axes": axes, "angles": angles, "distance": distance}


def _directions(flags: GeometryFlags) -> list[AnyDirection]:
    from geoschema.estimation.directions import Direction, Downhole, Omnidirectional, Plane

    asked: list[AnyDirection] = [Omnidirectional()] if "omni" in flags else []
    for text in flags.get("direction", ()):
        with about("--direction", text):
            window, lags = _with_lags(text, (2, 4, 6))
            asked.append(Direction(**dict(zip(_WINDOW, window, strict=False)), lags=lags))
    for flag, texts, kind, tolerance in (
        ("--line", flags.get("line", ()), Direction.along, "dtol"),
        ("--plane", flags.get("plane", ()), Plane, "ntol"),
    ):
        for text in texts:
            with about(flag, text):
                given, lags = _with_lags(text, (2, 3, 4))
                asked.append(
                    kind(given[:3], **dict(zip([tolerance], given[3:], strict=False)), lags=lags)
                )
    for text in flags.get("plane_dip", ()):
        with about("--plane-dip", text):
            given, lags = _with_lags(text, (2, 3))
            named = zip(("dip_azimuth", "dip", "ntol"), given, strict=False)
            asked.append(Plane.dipping(**dict(named), lags=lags))
    downhole_lags = flags.get("downhole_lags")
    if "downhole" in flags:
        with about("--downhole-lags", downhole_lags):
            asked.append(Downhole(lags=_lags(downhole_lags) if downhole_lags else None))
    elif downhole_lags is not None:
        raise OptionError("--downhole-lags needs --downhole HOLECOL")
    surface = {name: given for name, given in flags.items() if name in _SURFACE}
    if "surface" in flags:
        asked.append(_surface(surface))
    elif surface:
        raise OptionError(f"{flag_of(next(iter(surface)))} needs --surface")
    return asked


def _surface(flags: dict[str, Any]) -> Surface:
    from geoschema.estimation.directions import Surface

    normal, surface_dip = flags.pop("normal", None), flags.pop("surface_dip", None)
    if surface_dip is None:
        return Surface(flag_numbers("--normal", normal) or (0, 0, 1), **flags)
    if normal is not None:
        raise OptionError("--normal and --surface-dip each give the plane; give only one")
    if len(angles := flag_numbers("--surface-dip", surface_dip) or ()) != 2:
        raise OptionError(f"--surface-dip {surface_dip}: expected a dip direction and a dip")
    return Surface.dipping(dip_azimuth=angles[0], dip=angles[1], **flags)


def _axes(text: str | None) -> Axes | None:
    """The rotation that `--axes` spells out, or the model that it names."""
    if text is None or (re.fullmatch(r"[-+−\d.\s]*(,.*)?", text) and not Path(text).is_file()):
        return flag_numbers("--axes", text)
    from geoschema.formats.reading import read
    from geoschema.objects.model.variogram import VariogramModel

    if not isinstance(model := read(text), VariogramModel):
        raise OptionError(f"--axes {text}: it is no model; fit one, or give DIPAZ,DIP,PITCH")
    return model


def _with_lags(text: str, counts: tuple[int, ...]) -> tuple[tuple[float, ...], Lags | None]:
    geometry, colon, lags = text.partition(":")
    given = tuple(number_list(geometry))
    if len(given) not in counts:
        raise OptionError(f"expected {', '.join(map(str, counts[:-1]))} or {counts[-1]} numbers")
    return given, _lags(lags) if colon else None


def _lags(text: str) -> Lags:
    from geoschema.estimation.lags import Lags

    settings: dict[str, Any] = {}
    for setting in text.split(","):
        key, _, given = (part.strip() for part in setting.replace("_", "-").partition("="))
        if key not in _LAG_KEYS or not given:
            raise OptionError(
                "write lags as in lag=2,nlags=15 or maxlag=50 or edges=0/2/5; "
                f"the keys are {', '.join(_LAG_KEYS)}"
            )
        if key.replace("-", "_") in settings:
            raise OptionError(f"{key} is given twice")
        if key == "edges":
            settings[key] = tuple(number_list(given, separator="/"))
        else:
            settings[key.replace("-", "_")] = given if key == "maxlag" else number_list(given)[0]
    return Lags(**settings)

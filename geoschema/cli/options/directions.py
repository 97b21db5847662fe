"""The flags of `estimate` that describe directions and distances, parsed into their objects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.groups import one_of
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import OptionError
from geoschema.numerals import number_list
from geoschema.text import flag_of

if TYPE_CHECKING:
    from geoschema.estimation.directions import AnyDirection, Surface
    from geoschema.estimation.lags import Lags
    from geoschema.estimation.options.axes import Axes
    from geoschema.geometry.distances import Distance

_WINDOW = ("azimuth", "dip", "azimuth_tolerance", "dip_tolerance", "bandwidth", "bandheight")
_SURFACE = ("normal", "surface_dip", "nangs", "ptol", "dtol", "sectors")
_DISTANCES = "euclidean haversine ellipsoidal manhattan chebyshev minkowski"
_LAG_KEYS = ("nlags", "maxlag", "lag", "lag-tolerance", "edges")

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
)
DISTANCE = option_group(
    "Distance",
    click.option(
        "--distance", default="euclidean", **one_of(_DISTANCES, help="{}. Default: euclidean.")
    ),
    click.option("--radius", type=float, help="Of the sphere, for haversine. Default: 6371 km."),
    click.option("--ranges", metavar="A,B[,C]", help="Semi-axes, for ellipsoidal."),
    click.option("--rotation", metavar="DIPAZ,DIP,PITCH", help="For ellipsoidal. See --angles."),
    click.option("--p", type=float, help="The exponent, for minkowski."),
)


def take_directions(flags: dict[str, Any]) -> list[AnyDirection]:
    """Remove the directions' flags from `flags`, and return what they ask for."""
    from geoschema.estimation.directions import Direction, Downhole, Omnidirectional, Plane

    asked: list[AnyDirection] = [Omnidirectional()] if flags.pop("omni") else []
    for text in flags.pop("direction"):
        with _about("--direction", text):
            window, lags = _with_lags(text, (2, 4, 6))
            asked.append(Direction(**dict(zip(_WINDOW, window, strict=False)), lags=lags))
    for flag, kind, tolerance in (("line", Direction.along, "dtol"), ("plane", Plane, "ntol")):
        for text in flags.pop(flag):
            with _about(f"--{flag}", text):
                given, lags = _with_lags(text, (2, 3, 4))
                asked.append(
                    kind(given[:3], **dict(zip([tolerance], given[3:], strict=False)), lags=lags)
                )
    for text in flags.pop("plane_dip"):
        with _about("--plane-dip", text):
            given, lags = _with_lags(text, (2, 3))
            named = zip(("dip_azimuth", "dip", "ntol"), given, strict=False)
            asked.append(Plane.dipping(**dict(named), lags=lags))
    downhole_lags = flags.pop("downhole_lags")
    if flags.pop("downhole") is not None:
        with _about("--downhole-lags", downhole_lags):
            asked.append(Downhole(lags=_lags(downhole_lags) if downhole_lags else None))
    elif downhole_lags is not None:
        raise OptionError("--downhole-lags needs --downhole HOLECOL")
    surface = {name: flags.pop(name) for name in _SURFACE}
    surface = {
        name: given for name, given in surface.items() if given is not None and given is not False
    }
    if flags.pop("surface"):
        asked.append(_surface(**surface))
    elif surface:
        raise OptionError(f"{flag_of(next(iter(surface)))} needs --surface")
    return asked


def _surface(normal: str | None = None, surface_dip: str | None = None, **options: Any) -> Surface:
    from geoschema.estimation.directions import Surface

    if surface_dip is None:
        return Surface(numbers("--normal", normal) or (0, 0, 1), **options)
    if normal is not None:
        raise OptionError("--normal and --surface-dip each give the plane; give only one")
    if len(angles := numbers("--surface-dip", surface_dip) or ()) != 2:
        raise OptionError(f"--surface-dip {surface_dip}: expected a dip direction and a dip")
    return Surface.dipping(dip_azimuth=angles[0], dip=angles[1], **options)


def take_axes(text: str | None) -> Axes | None:
    """The rotation that `--axes` spells out, or the model that it names."""
    if text is None or (re.fullmatch(r"[-+−\d.\s]*(,.*)?", text) and not Path(text).is_file()):
        return numbers("--axes", text)
    from geoschema.formats.reading import read
    from geoschema.objects.model.variogram import VariogramModel

    if not isinstance(model := read(text), VariogramModel):
        raise OptionError(f"--axes {text}: it is no model; fit one, or give DIPAZ,DIP,PITCH")
    return model


def take_distance(flags: dict[str, Any]) -> Distance:
    """Remove the distance's flags from `flags`, and return it."""
    from geoschema.geometry.distances import Distance
    from geoschema.geometry.ellipsoid import Ellipsoid

    rotation = numbers("--rotation", flags.pop("rotation"))
    if rotation is not None and flags["angles"] is not None:
        rotation = Ellipsoid.from_rotation((1, 1, 1), rotation, angles=flags["angles"]).angles
        if flags["axes"] is None:
            flags["angles"] = None
    return Distance(
        flags.pop("distance"),
        radius=flags.pop("radius"),
        p=flags.pop("p"),
        ranges=numbers("--ranges", flags.pop("ranges")),
        rotation=rotation,
    )


def numbers(flag: str, text: str | None) -> tuple[float, ...] | None:
    with _about(flag, text):
        return None if text is None else tuple(number_list(text))


@contextmanager
def _about(flag: str, text: str | None) -> Iterator[None]:
    try:
        yield
    except OptionError as error:
        raise OptionError(f"{flag} {text}: {error}") from None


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

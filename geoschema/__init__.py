"""Estimate, fit, validate and convert variograms. What `__all__` lists is the public API."""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from geoschema.comparison.differences import diff
    from geoschema.errors import (
        ConversionError,
        FitError,
        GeoschemaError,
        GeoschemaWarning,
        InputError,
        InvalidObjectError,
        MissingExtraError,
        OptionError,
        OutputError,
    )
    from geoschema.estimation import (
        Direction,
        Downhole,
        Lags,
        Omnidirectional,
        Plane,
        Surface,
        estimate,
        estimate_all,
        merge,
    )
    from geoschema.fitting import fit
    from geoschema.formats.libraries import from_tool, to_tool
    from geoschema.formats.reading import read
    from geoschema.formats.writing import write
    from geoschema.geometry.distances import Distance
    from geoschema.geometry.ellipsoid import Ellipsoid
    from geoschema.objects.experimental.curve import DirectionCurve
    from geoschema.objects.experimental.variogram import ExperimentalVariogram
    from geoschema.objects.model.structure import Structure
    from geoschema.objects.model.variogram import VariogramModel
    from geoschema.plotting import plot
    from geoschema.samples import Samples, read_samples
    from geoschema.validation.findings import Finding
    from geoschema.validation.report import Report
    from geoschema.validator import validate

__all__ = [
    "ConversionError",
    "Direction",
    "DirectionCurve",
    "Distance",
    "Downhole",
    "Ellipsoid",
    "ExperimentalVariogram",
    "Finding",
    "FitError",
    "GeoschemaError",
    "GeoschemaWarning",
    "InputError",
    "InvalidObjectError",
    "Lags",
    "MissingExtraError",
    "Omnidirectional",
    "OptionError",
    "OutputError",
    "Plane",
    "Report",
    "Samples",
    "Structure",
    "Surface",
    "VariogramModel",
    "diff",
    "estimate",
    "estimate_all",
    "fit",
    "from_tool",
    "merge",
    "plot",
    "read",
    "read_samples",
    "to_tool",
    "validate",
    "write",
]

# Names load on first use, so that each command pays only for the libraries that it needs.
_HOMES = {
    "errors": [
        "ConversionError",
        "FitError",
        "GeoschemaError",
        "GeoschemaWarning",
        "InputError",
        "InvalidObjectError",
        "MissingExtraError",
        "OptionError",
        "OutputError",
    ],
    "estimation": [
        "Direction",
        "Downhole",
        "Lags",
        "Omnidirectional",
        "Plane",
        "Surface",
        "estimate",
        "estimate_all",
        "merge",
    ],
    "fitting": ["fit"],
    "comparison.differences": ["diff"],
    "formats.libraries": ["from_tool", "to_tool"],
    "formats.reading": ["read"],
    "formats.writing": ["write"],
    "geometry.distances": ["Distance"],
    "geometry.ellipsoid": ["Ellipsoid"],
    "objects.experimental.curve": ["DirectionCurve"],
    "objects.experimental.variogram": ["ExperimentalVariogram"],
    "objects.model.variogram": ["VariogramModel"],
    "objects.model.structure": ["Structure"],
    "plotting": ["plot"],
    "samples": ["Samples", "read_samples"],
    "validation.findings": ["Finding"],
    "validation.report": ["Report"],
    "validator": ["validate"],
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(_importlib.import_module(f"geoschema.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'geoschema' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)

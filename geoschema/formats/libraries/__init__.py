"""Live objects of other Python libraries. Each library is imported only when it is asked for."""

from __future__ import annotations

import importlib
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast

from geoschema.errors import InputError, MissingExtraError, OptionError
from geoschema.formats import geostatspy
from geoschema.formats.evo.with_blobs import as_evo
from geoschema.formats.shared.capability import holdable, in_dimensions
from geoschema.formats.shared.file_format import Variogram, report_dropped
from geoschema.objects.catalogue import AnyVariogram
from geoschema.objects.experimental.variogram import ExperimentalKeywords
from geoschema.objects.model.variogram import ModelChanges, VariogramModel
from geoschema.text import did_you_mean

if TYPE_CHECKING:
    from geoschema.deferred import ArrayLike
    from geoschema.estimation.directions import Direction
    from geoschema.samples import Samples

# The tool's name, and the name to import.
_PACKAGES = {
    "gstools": "gstools",
    "scikit-gstat": "skgstat",
    "gstlearn": "gstlearn",
    "pykrige": "pykrige",
    "evo": "evo.objects.typed",
}
# GeostatsPy's model is a plain dict, so nothing of it is imported.
_TOOLS = (*_PACKAGES, "geostatspy")
_HOLD_SAMPLES = ("scikit-gstat", "pykrige")


class FromToolKeywords(ModelChanges, ExperimentalKeywords, total=False):
    """The fields of either object, and what a tool's experimental variogram does not record."""

    edges: ArrayLike | None
    directions: Direction | Sequence[Direction] | None
    value: str | None
    value2: str | None


def _bridge(package: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{package.partition('.')[0]}_model")


def to_tool(
    model: VariogramModel,
    tool: str,
    *,
    approximate: bool = False,
    dimensions: int | None = None,
    samples: Samples | None = None,
) -> Any:
    """The same curve as another library's object.

    Parameters
    ----------
    model : VariogramModel
    tool : {"gstools", "gstlearn", "geostatspy", "scikit-gstat", "pykrige", "evo"}
        "evo" is Seequent's SDK, which the `evo` extra installs.
    approximate : bool
        Take the nearest model that the tool can hold. Its largest error comes as a warning.
    dimensions : {2, 3}, optional
        By default 3, or that of `samples`. With 2, the model's horizontal section is taken.
    samples : Samples, optional
        Of one variable, for scikit-gstat and PyKrige, which have no model apart from data. Raw
        samples first get the model's domain and preparation, such as its cap and its logarithm,
        with a note. Values that already have the model's `data_variance` are left as they are.

    Returns
    -------
    object
        A GSTools `CovModel`, a gstlearn `Model`, GeostatsPy's 2-D dict or the Evo SDK's
        `VariogramData`. With `samples`, a scikit-gstat `Variogram` or PyKrige's
        `OrdinaryKriging[3D]`, and without, the keyword arguments that put this model into one.

    Raises
    ------
    ConversionError
        If the tool cannot hold the model, or the samples' pairs would not fit in memory.
    MissingExtraError
        If the tool is not installed.

    Examples
    --------
    >>> model = VariogramModel.create("exponential", sill=2, range=30)
    >>> print(to_tool(model, "gstools").len_scale)
    10.0
    """
    name = {"skgstat": "scikit-gstat"}.get(str(tool).lower(), str(tool).lower())
    if name not in _TOOLS:
        hint = did_you_mean(name, _TOOLS) or f"use one of {', '.join(_TOOLS)}"
        raise OptionError(f"there is no tool {tool!r}; {hint}")
    if not isinstance(model, VariogramModel):
        raise OptionError(f"to_tool takes a VariogramModel, not {type(model).__name__}; fit one")
    if name == "geostatspy":
        if dimensions not in (None, 2):
            raise OptionError("GeostatsPy's dict is 2-D; leave dimensions out")
        held_dict = geostatspy.as_dict(model, approximate=approximate)
        report_dropped(model, geostatspy.CAPABILITY.name, keeps={"name"})
        return held_dict
    try:
        importlib.import_module(_PACKAGES[name])
    except ImportError as error:
        what, install = ("Seequent's SDK", "'geoschema[evo]'") if name == "evo" else (name, name)
        message = f"{what} cannot be imported; run `pip install {install}`"
        raise MissingExtraError(message) from error
    bridge = _bridge(_PACKAGES[name])
    dimensions = _dimensions(model, dimensions, samples)
    if name == "evo":
        held = as_evo(in_dimensions(model, dimensions), approximate=approximate)
        report_dropped(model, "the SDK's VariogramData", keeps=bridge.KEEPS)
        return bridge.export(held)
    capability = bridge.capability(dimensions, samples)
    held = holdable(in_dimensions(model, dimensions), capability, approximate=approximate)
    # A name is no loss while the model itself is at hand, and every model has one.
    report_dropped(model, capability.name, keeps={"name"})
    if samples is not None and name in _HOLD_SAMPLES:
        from geoschema.formats.libraries.samples import as_modelled

        samples = as_modelled(model, samples, capability.name)
    return bridge.export(held, dimensions, samples)


def _dimensions(model: VariogramModel, given: int | None, samples: Samples | None) -> int:
    from geoschema.samples import Samples

    if samples is None:
        return given if given is not None else 2 if model.distance else 3
    if not isinstance(samples, Samples) or len(samples.names) != 1:
        raise OptionError("samples must be a Samples of one variable")
    found = max(samples.coords.shape[1], 2)
    if given not in (None, found):
        raise OptionError(f"dimensions is {given}, but the samples have {found}; leave it out")
    return int(found)


def from_tool(
    obj: object,
    *,
    kind: Literal["model", "experimental"] | None = None,
    **options: Unpack[FromToolKeywords],
) -> AnyVariogram:
    """The model or the experimental variogram in another library's object.

    Parameters
    ----------
    obj : object
        For a model: a GSTools `CovModel`, a gstlearn `Model`, a scikit-gstat `Variogram`, a
        PyKrige kriging object, a GeostatsPy dict, or the Evo SDK's `VariogramData` or `Variogram`.
        For an experimental variogram: what `gstools.vario_estimate` returns, a gstlearn `Vario`
        or a scikit-gstat `Variogram`.
    kind : {"model", "experimental"}, optional
        Which to take from an object that holds both. By default, the model.
    **options
        Fields such as `name`, and what the tool does not record, such as `data_variance`.

    Returns
    -------
    ExperimentalVariogram or VariogramModel

    Examples
    --------
    >>> import gstools
    >>> from_tool(gstools.Exponential(var=2, len_scale=10))
    <VariogramModel 'exponential': nugget 0 + exponential 2 (30)>
    """
    if kind not in (None, "model", "experimental"):
        raise OptionError(f"kind must be 'model' or 'experimental', not {kind!r}")
    return cast("AnyVariogram", _held_in(obj, kind, options))


def _held_in(obj: object, kind: str | None, options: Mapping[str, Any]) -> Variogram:
    if isinstance(obj, Mapping) and geostatspy.holds_model(obj) and kind != "experimental":
        return geostatspy.model_from(obj).replace(**options)
    homes = [f"{base.__module__}." for base in type(obj).__mro__]
    for package in _PACKAGES.values():
        is_theirs = any(home.startswith(f"{package}.") for home in homes)
        if is_theirs and kind != "experimental" and _bridge(package).holds_model(obj):
            model: VariogramModel = _bridge(package).model_from(obj)
            return model.replace(**options)
    from geoschema.formats.libraries.experimental import experimental_from

    found = None if kind == "model" else experimental_from(obj, options)
    if found is None:
        what = {None: "variogram", "model": "model", "experimental": "experimental variogram"}[kind]
        raise InputError(
            f"a {type(obj).__name__} holds no {what} that geoschema knows; "
            f"from_tool takes objects of {', '.join(_TOOLS)}"
        )
    return found

"""What Evo's kriging asks of a model, according to the comments in Seequent's SDK."""

from __future__ import annotations

import math
from typing import Any

from geoschema.errors import ConversionError, OptionError, note, warn
from geoschema.objects.model.variogram import VariogramModel
from geoschema.text import flag_of, quoted

KRIGING_VERSION = "1.1.0"
SPACES = ("data", "normalscore")
_DOUBTED_SHAPES = {"linear", "spheroidal"}


def refuse_stray_facts(for_kriging: bool, modelling_space: object, data_variance: object) -> None:
    for name, given in {"modelling_space": modelling_space, "data_variance": data_variance}.items():
        if given is not None and not for_kriging:
            raise OptionError(f"{flag_of(name)} applies only with --for-kriging")


def ready_for_kriging(
    model: object,
    modelling_space: str | None,
    data_variance: float | str | None,
    schema_version: str | None = None,
) -> VariogramModel:
    """The same curve, with the two facts filled in where the model lacks them. None is guessed."""
    if not isinstance(model, VariogramModel):
        raise ConversionError("kriging takes a model; make one first with `geoschema fit`")
    if schema_version not in (None, KRIGING_VERSION):
        raise OptionError(f"--for-kriging writes {KRIGING_VERSION}; leave --schema-version out")
    if modelling_space not in (None, *SPACES):
        raise OptionError(f"--modelling-space is {' or '.join(SPACES)}, not {modelling_space!r}")
    model, label = model.to_version(KRIGING_VERSION), f"model {quoted(model.name)}"
    given = {"modelling_space": modelling_space, "data_variance": _variance(data_variance)}
    facts: dict[str, Any] = {}
    for name, value in given.items():
        stated = getattr(model, name)
        if None not in (stated, value) and stated != value:
            warn(f"{label} keeps its own {name}, {stated}; {flag_of(name)} only fills a gap")
        facts[name] = value if stated is None else stated
    questions = {
        "modelling_space": "--modelling-space data for the grades' own units, or normalscore",
        "data_variance": f"--data-variance V, the samples' variance (the sill is {model.sill:.6g})",
    }
    if unknown := [questions[name] for name in facts if facts[name] is None]:
        raise OptionError(
            "\n".join([f"{label} does not say all that kriging needs; add", *unknown])
        )
    for shape in sorted(_DOUBTED_SHAPES & {part.variogram_type for part in model.structures}):
        warn(f"{label} has a {shape} structure, which the SDK says Evo's kriging may not take")
    note(f"{label} is prepared as Seequent's SDK describes; Evo's kriging has not been run on one")
    return model.replace(**facts)


def _variance(given: float | str | None) -> float | None:
    try:
        if given is None or 0 < float(given) < math.inf:
            return None if given is None else float(given)
    except (TypeError, ValueError):
        pass
    raise OptionError(f"--data-variance must be one number above 0, not {given!r}")

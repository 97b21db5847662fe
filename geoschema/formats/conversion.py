"""One file to another format, through our objects."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from geoschema.formats.reading import read_each
from geoschema.formats.registry import can_write_with, format_of_suffix
from geoschema.formats.shared.file_format import Variogram, selected
from geoschema.formats.writing import paths_for, write_all
from geoschema.geometry.conventions import convention
from geoschema.storage import PathLike, as_path
from geoschema.storage.atomic import refuse_overwrite


def read_for(
    source: PathLike,
    target: str,
    reading: Mapping[str, Any],
    options: Mapping[str, Any],
    spare: Collection[str] = (),
) -> tuple[list[Variogram], dict[str, Any]]:
    """The objects in `source`, and the options with which to write them."""
    writing = dict(options)
    if writing.get("for_kriging"):  # The input is then a model, and the variance is for the output.
        reading = dict(reading)
        writing["data_variance"] = reading.pop("data_variance", None)
    # These two serve the input, the output or both.
    angles, select = writing.pop("angles", None), reading.get("select")
    convention(angles)
    if can_write_with(target, "angles"):
        writing["angles"] = angles
    for_template = select is not None and writing.get("template") is not None
    [objects] = read_each(
        [source],
        **{**reading, "angles": angles, "select": None if for_template else select},
        spare={*spare, *writing.keys() & {"angles"}},
    )
    if select is not None and for_template:
        from geoschema.formats.gslib.model_export import has_several_models

        if len(objects) == 1 or has_several_models(writing["template"]):
            writing["select"] = select
        if len(objects) > 1:
            objects = [objects[selected(source, [obj.name for obj in objects], select)]]
    return objects, writing


def other_inputs(options: Mapping[str, Any]) -> list[str | Path]:
    return [value for value in options.values() if isinstance(value, str | Path)]


def convert(
    source: str, output: str, *, to: str | None, reading: Mapping[str, Any], **options: object
) -> list[Path]:
    """Write each object in `source`, several under names of their own. Returns the files."""
    refuse_overwrite([output], [source])
    target = to or format_of_suffix(as_path(output))
    objects, writing = read_for(source, target, reading, options)
    paths = paths_for(output, [obj.name for obj in objects]) if len(objects) > 1 else [output]
    inputs = [source, *other_inputs(reading)]
    return write_all(
        dict(zip(paths, objects, strict=True)), format=target, inputs=inputs, **writing
    )

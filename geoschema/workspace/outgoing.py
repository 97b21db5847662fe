"""Everything that a push would send: found, validated and packed before Evo is asked anything."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from geoschema.errors import ConversionError, InputError, InvalidObjectError, OptionError, warn
from geoschema.formats.evo.with_blobs import as_evo
from geoschema.objects.catalogue import Variogram
from geoschema.objects.evo.blob_references import stored_parts
from geoschema.objects.model.kriging import ready_for_kriging, refuse_stray_facts
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage import as_path, is_file, is_folder, named
from geoschema.storage.packing import pack_object
from geoschema.text import counted
from geoschema.validation.paths import check_target
from geoschema.workspace.contents import workspace_path

_SHOWN = 20


@dataclass(frozen=True)
class Outgoing:
    label: str
    """Where it came from, for messages."""
    path: str
    """Its path in the workspace, unless its id leads elsewhere."""
    document: dict[str, Any]
    blobs: dict[str, bytes]

    @property
    def file(self) -> Path | None:
        return as_path(self.label) if is_file(self.label) else None

    @property
    def kind(self) -> str:
        return str(self.document["schema"]).split("/")[2]


Named = tuple[str, str, Variogram]
"""An object's label, its path within the target, and the object."""


def validated(targets: list[Any], blobs: Any, strict: bool) -> list[Named]:
    if not targets:
        raise OptionError("there is nothing to push: the list is empty")
    objects, faults = [], []
    for target in targets:
        for label, checked in check_target(target, blobs=blobs):
            found = checked.findings.found
            errors = [each for each in found if strict or each.severity == "error"]
            faults += [(label, each) for each in errors]
            if checked.obj is not None and not errors:
                for finding in found:
                    warn(f"{label}: {finding}")
                objects.append((label, _name(target, label, checked.obj), checked.obj))
    if faults:
        lines = [f"{label}: {finding}" for label, finding in faults[:_SHOWN]]
        heading = f"nothing was sent, because validation found {counted(len(faults), 'fault')}"
        raise InvalidObjectError("\n".join([heading, *lines]), [each for _, each in faults])
    return objects


def _name(target: Any, label: str, obj: Variogram) -> str:
    """A folder keeps its layout, and a zip of several objects stands for a folder."""
    if not isinstance(target, str | os.PathLike) or not (is_file(target) or is_folder(target)):
        return obj.name.replace("/", "_").replace("\\", "_") + ".json"
    top = Path(named(target)) if is_folder(target) else Path(named(target)).parent
    *folders, name = Path(label.replace("//", "/")).relative_to(top).parts
    folders = [part[:-4] if part.lower().endswith(".zip") else part for part in folders]
    return "/".join([*folders, f"{PurePosixPath(name).stem}.json"])


def packed(
    objects: list[Named],
    *,
    into: str | None,
    approximate: bool,
    for_kriging: bool,
    modelling_space: str | None,
    data_variance: float | None,
) -> list[Outgoing]:
    refuse_stray_facts(for_kriging, modelling_space, data_variance)
    models = [obj for _, _, obj in objects if isinstance(obj, VariogramModel)]
    if for_kriging and not models:
        raise ConversionError("kriging takes a model; make one first with `geoschema fit`")
    if data_variance is not None and sum(each.data_variance is None for each in models) > 1:
        raise OptionError("one --data-variance cannot serve several models; push them one by one")
    whole_path = into is not None and into.lower().endswith(".json")
    if whole_path and len(objects) > 1:
        raise OptionError(f"--into {into} names one object, but there are {len(objects)} to push")
    ready = []
    for label, name, obj in objects:
        if isinstance(obj, VariogramModel):
            try:
                obj = as_evo(obj, approximate=approximate)
                if for_kriging:
                    obj = ready_for_kriging(obj, modelling_space, data_variance)
            except (ConversionError, OptionError) as error:
                raise type(error)(f"{label}: {error}") from None
        for pointer, part in stored_parts(obj):
            if part.blob is None:
                raise InputError(f"{label}: {pointer} has no table, and Evo cannot hold it so")
        path = str(into) if whole_path else f"{into or ''}/{name}".lstrip("/")
        path = workspace_path(path, "choose another with --into")
        ready.append(Outgoing(label, path, *pack_object(obj)))
    return ready

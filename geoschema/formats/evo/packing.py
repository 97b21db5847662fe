"""`pack` and `unpack`: an object to Evo's document and blobs, and back. Files go through both."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

from geoschema.errors import InputError, OptionError, note
from geoschema.objects.catalogue import AnyVariogram, Variogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage import Blobs, Bytes
from geoschema.storage.packing import check_packed_size, pack_object
from geoschema.validation.checker import refusal, require_valid, warn_if_hollow
from geoschema.validation.paths import Target, check_target
from geoschema.validation.rules.schema import REQUIRED

Packed = tuple[dict[str, Any], dict[str, bytes]]


def pack(obj: Variogram, /) -> Packed:
    """Turn an object into its Evo document and its blobs, in memory.

    They are what `write` stores, after the same checks. A model that Evo cannot hold goes under
    geoschema's own schema, with a note.

    Parameters
    ----------
    obj : ExperimentalVariogram or VariogramModel

    Returns
    -------
    document : dict
        Plain JSON values, with the SHA-256 of each table as its reference.
    blobs : dict of str to bytes
        The Parquet file of each table, by its SHA-256. A model has none.

    Raises
    ------
    InvalidObjectError
        If the object breaks a validation rule. It holds the findings.

    Examples
    --------
    >>> document, blobs = pack(VariogramModel.create("spherical", range=80))
    >>> document["schema"], blobs
    ('/objects/variogram/1.2.0/variogram.schema.json', {})
    """
    if not isinstance(obj, Variogram):
        raise OptionError(f"expected a variogram object to pack, not {type(obj).__name__}")
    return pack_for(obj, "pack", "the object")


def pack_for(obj: Variogram, verb: str, name: str) -> Packed:
    """`pack`, whose messages say what was being done, as in "write" and "cu.json"."""
    found = require_valid(obj, f"cannot {verb} {name}")
    document, blobs = pack_object(obj)
    check_packed_size(obj, document, f"cannot {verb} {name}")
    warn_if_hollow(found, name)
    if isinstance(obj, VariogramModel) and obj.evo_obstacle:
        note(f"{name} has geoschema's own model schema, not Evo's: {obj.evo_obstacle}")
    return document, blobs


def unpack(
    document: Mapping[str, Any] | str | Bytes, /, blobs: Mapping[str, Bytes] | None = None
) -> AnyVariogram:
    """Make an object from an Evo document and its blobs, with every check that `read` makes.

    Nothing is sought on disk.

    Parameters
    ----------
    document : dict, str or bytes
        The document, parsed or as JSON. It may be a reply of Evo's service, or the `as_dict()` of
        Evo's SDK.
    blobs : mapping of str to bytes, optional
        The Parquet files by their references. It may be lazy and hold other things, since it is
        asked only for those that the document names. A model needs none.

    Returns
    -------
    ExperimentalVariogram or VariogramModel

    Raises
    ------
    InvalidObjectError
        If the object breaks a validation rule, or a blob is missing or changed.

    Examples
    --------
    >>> model = VariogramModel.create("spherical", range=80)
    >>> unpack(*pack(model)) == model
    True
    """
    if blobs is not None and not isinstance(blobs, Mapping):
        kind = type(blobs).__name__
        raise OptionError(f"blobs must map hashes to bytes, not be a {kind}; `read` takes a folder")
    target: Target
    if isinstance(document, Mapping):
        target = document if isinstance(document, dict) else dict(document)
    elif isinstance(document, str | Bytes):
        from geoschema.storage.streams import Stream

        text = document.encode(errors="surrogatepass") if isinstance(document, str) else document
        target = Stream("<document>", Stream.of(text).file)
    else:
        kind = type(document).__name__
        raise OptionError(f"expected a dict or JSON to unpack, not {kind}; `read` takes files")
    objects = unpack_each(target, blobs={} if blobs is None else blobs)
    if len(objects) != 1:
        raise InputError(f"this is a zip of {len(objects)} objects; `read` takes it, with select")
    return cast("AnyVariogram", objects[0])


def unpack_each(target: Target, *, blobs: Blobs | None = None) -> list[Variogram]:
    """`unpack` for each object of a document, a file or a zip, wherever its blobs are."""
    objects = []
    for name, checked in check_target(target, blobs, folders=False):
        faults = checked.findings.found
        rest = [f for f in faults if (f.rule, f.pointer) != (REQUIRED.name, "/uuid")]
        if checked.obj is None or any(fault.severity == "error" for fault in rest):
            raise refusal(name, faults)
        if len(rest) < len(faults):
            note(f"{name} has no uuid, so it gets null, which Evo takes for a new object")
        objects.append(checked.obj)
    return objects

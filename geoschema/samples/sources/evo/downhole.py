"""Evo's downhole-intervals, which are located, and its downhole-collection, which is not yet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa

from geoschema.columns import to_arrow, to_numpy
from geoschema.errors import InputError, note, warn
from geoschema.samples.columns import candidates
from geoschema.samples.crs.systems import record_of
from geoschema.samples.sources.evo.stored import StoredObject, attributes_of
from geoschema.samples.table import Table
from geoschema.text import counted, listing, quoted

_METHODS = {None: None, "minimum_curvature": None, "balanced_tangent": "balanced-tangent"}


@dataclass
class DownholeTable(Table):
    """A table that knows its columns of holes and depths."""

    hole: str = ""
    depths: tuple[str, ...] = ()


def _downhole(
    stored: StoredObject,
    owner: dict[str, Any],
    holes: pa.ChunkedArray,
    depths: list[pa.ChunkedArray],
) -> DownholeTable:
    names = ("from", "to") if len(depths) == 2 else ("distance",)
    leading = {"hole_id": holes, **dict(zip(names, depths, strict=True))}
    table = stored.table(owner, len(holes), "interval" if len(depths) == 2 else "row", leading)
    return DownholeTable(**vars(table), hole=table.names[0], depths=table.names[1 : len(leading)])


def _hole_ids(stored: StoredObject, ids: dict[str, Any], count: int) -> pa.ChunkedArray:
    with stored.reading("the hole ids"):
        [codes] = stored.columns(ids["hole_id"]["values"], count)
        return stored.looked_up(codes, ids["hole_id"]["table"])


def read_intervals(document: dict[str, Any], stored: StoredObject) -> Table:
    with stored.reading("the coordinates"):
        x, y, z = stored.columns(document["mid_points"]["coordinates"])
    with stored.reading("the intervals"):
        tops, bottoms = stored.columns(document["from_to"]["intervals"]["start_and_end"], len(x))
    table = _downhole(stored, document, _hole_ids(stored, document, len(x)), [tops, bottoms])
    placed = stored.located(table, [x, y, z], document)
    if unlike := _unlike_units(document["from_to"].get("unit"), placed):
        warn(f"{stored.label}: {unlike}, so downhole lags differ in unit from the others")
    return placed


def _unlike_units(of_depths: Any, table: Table) -> str | None:
    """Kinds of foot count as one. Beside degrees, depths and heights are taken as metres."""
    if table.crs is None or not of_depths:
        return None
    own = "m" if table.crs.is_geographic else record_of(table.crs).unit
    if own is None or own.partition("[")[0] == str(of_depths).partition("[")[0]:
        return None
    return f"its depths are in {quoted(str(of_depths))}, but {quoted(table.crs.name)} needs {own}"


@dataclass(kw_only=True)
class DownholeCollection(Table):
    """Several tables: `collection` gives one of samples, and `paths` those that place them."""

    document: dict[str, Any] = field(repr=False)
    stored: StoredObject
    collections: list[tuple[str, dict[str, Any], list[str]]]
    """Each one that has depths, with its name and those of its attributes."""

    def collection(self, wanted: str | None, values: Sequence[str]) -> DownholeTable:
        """The one with this name, or else the only one with these values."""
        name, chosen = self._chosen(wanted, values)
        note(f"{self.label}: reading the collection {quoted(name)}")
        stored = replace(self.stored, label=f"{self.label}, collection {quoted(name)}")
        with stored.reading("the depths"):
            if "from_to" in chosen:
                owner = chosen["from_to"]
                tops, bottoms = stored.columns(owner["intervals"]["start_and_end"])
                depths = [tops, bottoms]
            else:
                owner = chosen["distance"]
                [distances] = stored.columns(owner["values"])
                depths = [distances]
            units = {owner.get("unit"), self.document.get("distance_unit")} - {None}
            if len(units) > 1:
                both = listing(sorted(map(str, units)))
                raise InputError(f"they and the paths differ in unit ({both}); convert one")
        return _downhole(stored, owner, self._holes_of(chosen, len(depths[0])), depths)

    def paths(self) -> dict[str, Table]:
        with self.stored.reading("the collars and paths"):
            location = self.document["location"]
            x, y, z = self.stored.columns(location["coordinates"])
            distances, azimuths, dips = self.stored.columns(location["path"])
        ids = [("hole_id", _hole_ids(self.stored, location, len(x)))]
        collar = Table.of(f"{self.label}, collars", ids)
        collar = self.stored.located(collar, [x, y, z], self.document)
        if unlike := _unlike_units(self.document.get("distance_unit"), collar):
            raise InputError(f"{self.label}: {unlike}, and none is converted; correct the object")
        if (blank := np.isnan(angles := to_numpy(dips.cast(pa.float64())))).any():
            stations = counted(int(blank.sum()), "station")
            warn(f"{self.label}: {stations} with no dip, taken as vertical, as Evo's SDK does")
            dips = pa.chunked_array([to_arrow(np.where(blank, 90.0, angles), pa.float64())])
        survey = {"depth": distances, "azimuth": azimuths, "dip": dips}
        survey = {"hole_id": self._holes_of(location, len(dips)), **survey}
        tables = {"collar": collar}
        if len(dips):
            tables["survey"] = Table.of(f"{self.label}, paths", [*survey.items()])
        return tables

    def method(self) -> str | None:
        """The object's own way to desurvey, unless that is minimum curvature."""
        stated = self.document.get("desurvey")
        if not isinstance(stated, str | None) or stated not in _METHODS:
            raise InputError(
                f"{self.label}: its desurvey method {quoted(str(stated))} is not one of ours; "
                "choose one with --desurvey"
            )
        return _METHODS[stated]

    def _chosen(self, wanted: str | None, values: Sequence[str]) -> tuple[str, dict[str, Any]]:
        found = self.collections
        if wanted is not None:
            found = [found[k] for k in candidates([name for name, *_ in found], str(wanted))]
        elif len(found) > 1:
            found = [one for one in found if all(candidates(one[2], name) for name in values)]
        if len(found) == 1:
            return found[0][:2]
        cause = "choose a collection with --collection NAME"
        if not found:
            lacking = f"holds {listing(values)}" if wanted is None else f"is {quoted(str(wanted))}"
            cause = f"no collection {lacking}"
        contents = (f"{quoted(name)} has {listing(held)}" for name, _, held in self.collections)
        raise InputError("\n".join([f"{self.label}: {cause}", *contents]))

    def _holes_of(self, owner: dict[str, Any], count: int) -> pa.ChunkedArray:
        """The hole of each row of the owner's table, from its (hole, offset, count) runs."""
        with self.stored.reading("the holes"):
            keys, *runs = self.stored.columns(owner["holes"])
            names = self.stored.looked_up(keys, self.document["location"]["hole_id"]["table"])
            run_of = np.full(count, -1)
            starts, sizes = (to_numpy(part.cast(pa.int64())).tolist() for part in runs)
            for run, (start, size) in enumerate(zip(starts, sizes, strict=True)):
                if not 0 <= start <= start + size <= count or (run_of[start:][:size] >= 0).any():
                    hole = quoted(str(names[run].as_py()))
                    raise InputError(f"the rows of {hole} are another hole's, or beyond the table")
                run_of[start : start + size] = run
            return names.take(pa.array(run_of, mask=run_of < 0))


def read_collection(document: dict[str, Any], stored: StoredObject) -> Table:
    def fetch(*_: Any) -> NoReturn:
        raise InputError(f"{stored.label}: a downhole-collection can be read only as the samples")

    with stored.reading("the collections"):
        collections = [
            (str(one["name"]), one, [str(each["name"]).strip() for each in attributes_of(owner)])
            for one in document["collections"]
            if (owner := one.get("from_to") or one.get("distance"))
        ]
    names = tuple(name for *_, held in collections for name in held)
    if not names:
        raise InputError(f"{stored.label}: it holds no collection of values along its holes")
    return DownholeCollection(
        stored.label, names, fetch, document=document, stored=stored, collections=collections
    )

"""The named dimensions of an xarray array, as the axes of a grid. xarray is not imported."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import InputError, warn
from geoschema.geometry.axes import Floats
from geoschema.samples.columns import meaning_of, stem
from geoschema.samples.grid import Grid
from geoschema.text import listing, quoted

PACKING = {"scale_factor", "add_offset"}
_AXES = {"x": 0, "longitude": 0, "y": 1, "latitude": 1, "z": 2, "height": 2}
_OF_MODELS = {"westeast": "x", "southnorth": "y", "bottomtop": "z", "xdim": "x", "ydim": "y"}
_STEPS = re.compile("t|.*time|date|day|month|year|band|variable")
_DOWNWARD = re.compile("depth|tvd|tiefe|teufe|profond|profund|глубина|深度")


def is_labelled(array: Any) -> bool:
    """Whether it is an xarray DataArray or Dataset."""
    return hasattr(array, "dims") and hasattr(array, "coords")


def meaning_in(array: Any, name: Any) -> str | None:
    """What a dimension or a variable measures, by its CF attributes or else by its name."""
    attributes = _attributes(array, name)
    units, standard = (str(attributes.get(key, "")).lower() for key in ("units", "standard_name"))
    if degrees := re.fullmatch("degrees?_?(e|n)(ast|orth)?", units):
        return "longitude" if degrees[1] == "e" else "latitude"
    if projected := re.fullmatch("projection_([xy])_coordinate|(?:grid_)?(l.*itude)", standard):
        return projected[1] or projected[2]
    named = meaning_of(str(name)) or _OF_MODELS.get(stem(str(name)))
    stated = str(attributes.get("axis", "")).lower()
    return stated if stated in _AXES and _AXES.get(named or "") != _AXES[stated] else named


def axis_in(array: Any, name: Any) -> int | None:
    return _AXES.get(meaning_in(array, name) or "")


def counts_steps(array: Any, dim: Any) -> bool:
    """Whether a dimension runs through times or bands, and so is no direction in space."""
    dated = dim in array.coords and array[dim].dtype.kind in "MmO"
    since = " since " in str(_attributes(array, dim).get("units"))
    return dated or since or bool(_STEPS.fullmatch(stem(str(dim))))


@dataclass(frozen=True)
class GridAxes:
    """How the cells of a labelled array lie on a grid."""

    grid: Grid
    dims: list[Any]
    """The dimension along each axis of the grid; None for one that the array lacks."""
    orders: dict[Any, Any]
    """For each dimension, the index that makes it rise; for one that is no axis, 0."""

    @classmethod
    def of(cls, array: Any, label: str) -> GridAxes:
        named: dict[int, Any] = {}
        for dim in array.dims:
            if (axis := axis_in(array, dim)) is not None and named.setdefault(axis, dim) != dim:
                both = listing([str(named[axis]), str(dim)])
                raise InputError(f"{label}: dimensions {both} both mean {'xyz'[axis]}; rename one")
        unknown = [dim for dim in array.dims if dim not in named.values()]
        single = [dim for dim in unknown if named and array.sizes[dim] == 1]
        unknown = [dim for dim in unknown if dim not in single]
        _check_unknown(array, unknown, len(named), label)
        by_axis = named | dict(zip((k for k in range(3) if k not in named), unknown, strict=False))
        dims = [by_axis.get(k) for k in range(max(by_axis) + 1)]
        dims = [*by_axis.values()] if len(by_axis) == 1 else dims
        orders: dict[Any, Any] = dict.fromkeys(single, 0)
        spacing, origin, uneven = [1.0] * len(dims), [0.0] * len(dims), {}
        for k, dim in enumerate(dims):
            if dim is not None and dim in named.values():
                nodes, orders[dim] = _rising(array, dim, label)
                origin[k], spacing[k] = float(nodes[0]), _step(nodes)
                if not _is_even(nodes, array[dim].dtype):
                    uneven[k] = nodes - nodes[0]
        shape = tuple(1 if dim is None else array.sizes[dim] for dim in dims)
        meanings = [meaning_in(array, dim) for dim in dims[:2] if dim in array.coords]
        grid = Grid(shape, spacing, origin, meanings == ["longitude", "latitude"], uneven)
        return cls(grid, dims, orders)

    def cells(self, array: Any) -> Any:
        """The values as `a[ix, iy, iz]`."""
        ordered = unpacked(array).isel(self.orders)
        values = ordered.transpose(*(dim for dim in self.dims if dim is not None)).values
        return values.reshape(self.grid.shape)


def on_grid(array: Any, spacing: ArrayLike, origin: ArrayLike) -> tuple[Any, Grid | None]:
    """For `Samples.from_grid`: a labelled array's cells and grid, or any other as it is."""
    if not is_labelled(array):
        return array, None
    if hasattr(array, "data_vars"):
        names = listing(list(map(str, array.data_vars)))
        raise InputError(f"a grid is one variable of a Dataset; choose among {names}")
    axes = GridAxes.of(array, "the grid")
    own_spacing = None if np.array_equal(spacing, 1) else spacing
    own_origin = None if np.array_equal(origin, 0) else origin
    return axes.cells(array), axes.grid.overruled(own_spacing, own_origin)


def unpacked(array: Any) -> Any:
    """The array in memory, with its fill value, valid range, scale and offset applied."""
    array = array.compute()
    values, attributes = array.values, array.attrs
    if values.dtype.kind not in "fiu":
        return array
    # xarray gives the cells the type of their scale, so a whole number would cut off decimals.
    packing = {k: np.float64(v) for k, v in attributes.items() if k in PACKING}
    decoded = sys.modules["xarray"].decode_cf(
        array.assign_attrs(packing).reset_coords(drop=True).to_dataset(name="__cells__"),
        decode_times=False,
        decode_coords=False,
        decode_timedelta=False,
    )["__cells__"]
    low, high = np.resize(attributes.get("valid_range", [None, None]), 2)
    # The limits apply to the numbers as stored, if they are of that kind.
    stored = not {*PACKING, "_Unsigned"} & {*array.encoding}
    for limit, beyond in (
        (attributes.get("valid_min", low), np.less),
        (attributes.get("valid_max", high), np.greater),
    ):
        alike = np.asarray(limit).dtype.kind == values.dtype.kind
        if stored and alike and "_Unsigned" not in attributes:
            decoded = decoded.where(~beyond(values, limit))
    return decoded


def _attributes(array: Any, name: Any) -> Any:
    present = name in array.coords or name in getattr(array, "data_vars", ())
    return array[name].attrs if present else {}


def _check_unknown(array: Any, unknown: list[Any], known: int, label: str) -> None:
    steps = [quoted(str(dim)) for dim in unknown if counts_steps(array, dim)]
    if steps and known >= 2:
        raise InputError(
            f"{label}: dimension {steps[0]} is no direction in space; choose one step of it with "
            "--band N, or in Python with .isel"
        )
    if not 1 <= known + len(unknown) <= 3 or not array.size:
        raise InputError(f"{label}: a grid has 1 to 3 axes and some cells, not {array.shape}")
    if unknown:
        dates = f", and turn the dates of {steps[0]} into a number of days" if steps else ""
        warn(
            f"{label}: the dimensions {listing(list(map(str, unknown)))} are not named as axes, so "
            "they are taken by position as east, north and up, without their coordinates; "
            f"rename them x, y and z{dates}"
        )


def _rising(array: Any, dim: Any, label: str) -> tuple[Floats, Any]:
    """A dimension's positions in rising order, and the index that puts it so."""
    nodes = array[dim].values
    if nodes.dtype.kind not in "fiu" or not np.isfinite(nodes).all():
        advice = "; turn dates into a number of days" if nodes.dtype.kind in "Mm" else ""
        raise InputError(f"{label}: the coordinates of {quoted(str(dim))} must be numbers{advice}")
    nodes = nodes.astype(np.float64)
    implied = "down" if _DOWNWARD.search(stem(str(dim))) and nodes.max() > 0 else "up"
    positive = str(array[dim].attrs.get("positive", implied)).lower()
    if axis_in(array, dim) == 2 and positive == "down":
        nodes = 0.0 - nodes
    order = np.argsort(nodes, kind="stable")
    for quick in (slice(None), slice(None, None, -1)):
        if np.array_equal(order, np.arange(len(nodes))[quick]):
            return nodes[quick], quick
    return nodes[order], order


def _step(nodes: Floats) -> float:
    return float(nodes[-1] - nodes[0]) / max(len(nodes) - 1, 1) or 1.0


def _is_even(nodes: Floats, stored: np.dtype[Any]) -> bool:
    """Whether the steps are equal but for rounding, which single precision makes large."""
    step = _step(nodes)
    rounding = np.finfo(stored).eps * np.abs(nodes).max() if stored.kind == "f" else 0.0
    error = np.abs(nodes - nodes[0] - step * np.arange(len(nodes))).max()
    return bool(error <= min(max(rounding, 1e-4 * step), step / 4))

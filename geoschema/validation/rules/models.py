"""Rules about a fitted variogram."""

from __future__ import annotations

import math
from typing import Any

from geoschema.deferred import Floats, np
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.documents import OWN_MODEL_SCHEMA
from geoschema.objects.model.shapes import SHAPES
from geoschema.text import number_text
from geoschema.validation.findings import Findings, rule

SILL = rule("model.sill", "error", "sill is not the nugget plus the contributions.")
NO_STRUCTURES = rule("model.no-structures", "error", "An Evo variogram has no structures.")
NOT_PERMISSIBLE = rule(
    "model.not-permissible", "error", "A matrix or a shape would give negative variances."
)
ROTATION = rule("model.fixed-rotation", "warning", "is_rotation_fixed, but rotations differ.")
RANGE_ORDER = rule("model.range-order", "warning", "Ranges do not fall from major to minor.")
SCORE_SILL = rule("model.normal-score-sill", "warning", "A normal-score sill is far from 1.")

# Six significant digits move the sill and the sum by at most 5e-6 each.
SILL_TOLERANCE = 1e-5
SCORE_SILLS = (0.75, 1.25)
_SAME_AXIS = math.cos(math.radians(0.01))


def _number(value: Any) -> str:
    plain = isinstance(value, int | float) or np.ndim(value) == 0
    return number_text(value, 10) if plain else str(np.round(value, 10).tolist())


def _check_sill(structures: list[str], findings: Findings) -> None:
    parts = [findings.value(f"{pointer}/contribution") for pointer in structures]
    given = [findings.value("/sill"), findings.value("/nugget", 0.0), *parts]
    if any(number is None for number in given):
        return
    if all(isinstance(number, int | float) for number in given):
        total = sum(map(float, given[1:]))
        if math.isfinite(total) and abs(given[0] - total) < SILL_TOLERANCE * total:
            return  # The usual case, settled without loading NumPy.
    try:
        numbers = np.array(np.broadcast_arrays(*given), dtype=float)
    except ValueError:
        return  # Matrices of unlike sizes are not permissible, and are reported as that.
    with np.errstate(all="ignore"):
        _compare_sill(numbers, findings)


def _compare_sill(numbers: Floats, findings: Findings) -> None:
    sill, total = numbers[0], numbers[1:].sum(axis=0)
    tolerance = SILL_TOLERANCE * abs(numbers[1:]).sum(axis=0)
    if (np.round(numbers, 6) == numbers).all():
        tolerance = np.maximum(tolerance, 5.0001e-7 * len(numbers))  # Rounded to six decimals.
    if not np.isfinite(total).all() or (abs(sill - total) > tolerance).any():
        findings.reject(
            SILL,
            "/sill",
            f"found {_number(sill)}; nugget + contributions is {_number(total)} "
            f"(tolerance {np.max(tolerance):.1g}); the sill is the total, so set it to that",
        )


def _check_rotations(structures: list[str], findings: Findings) -> None:
    first = None
    for pointer in structures if findings.value("/is_rotation_fixed") else ():
        angles = findings.value(f"{pointer}/anisotropy/rotation")
        if angles is None:
            continue
        turn = {key: angles[key] for key in ("dip_azimuth", "dip", "pitch")}
        first = first or (pointer, turn)
        if turn == first[1]:
            continue
        cosines = (Ellipsoid(1, **turn).axes * Ellipsoid(1, **first[1]).axes).sum(axis=1)
        if abs(cosines).min() < _SAME_AXIS:
            message = f"found true, but {pointer} is not rotated as {first[0]} is; set it to false"
            findings.add(ROTATION, "/is_rotation_fixed", message)
            return


def _check_range_order(pointer: str, findings: Findings) -> None:
    ranges = findings.value(pointer)
    if ranges is not None and not ranges["major"] >= ranges["semi_major"] >= ranges["minor"]:
        found = ", ".join(_number(ranges[axis]) for axis in ("major", "semi_major", "minor"))
        message = f"found {found}; expected major ≥ semi_major ≥ minor, which some programs need"
        findings.add(RANGE_ORDER, pointer, f"{message}; reorder them and the rotation together")


def _check_score_sill(structures: list[str], findings: Findings) -> None:
    sill, (low, high) = findings.value("/sill"), SCORE_SILLS
    shapes = [findings.value(f"{pointer}/variogram_type") for pointer in structures]
    if (
        findings.value("/modelling_space") == "normalscore"
        and isinstance(sill, int | float)
        and all(shape in SHAPES and SHAPES[shape].is_bounded for shape in shapes)
        and not low <= sill <= high
    ):
        message = (
            f"found {_number(sill)}; normal scores have variance 1, so expected {low} to {high}"
        )
        findings.add(SCORE_SILL, "/sill", f"{message}; check modelling_space")


def check_model(schema_id: str, findings: Findings) -> None:
    structures = findings.items("/structures")
    if findings.value("/structures") == [] and schema_id != OWN_MODEL_SCHEMA:
        findings.reject(NO_STRUCTURES, "/structures", "the list is empty; expected at least one")
    elif structures or findings.sound("/structures"):
        _check_sill(structures, findings)
    _check_rotations(structures, findings)
    for pointer in structures:
        _check_range_order(f"{pointer}/anisotropy/ellipsoid_ranges", findings)
    _check_score_sill(structures, findings)

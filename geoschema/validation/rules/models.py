"""Rules about a fitted variogram."""

from __future__ import annotations

import math
from typing import Any

from geoschema.deferred import Floats, np
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.model.shapes.shape import UNSTABLE, is_smooth
from geoschema.objects.plain import OWN_MODEL_SCHEMA
from geoschema.objects.records.keys import EXTENSION_KEY
from geoschema.text import number_text
from geoschema.validation.findings import Findings, rule
from geoschema.validation.rules.objects import (
    APART,
    HUGE,
    ZERO_VARIANCE,
    check_variance_code,
    missing_codes,
    report_code,
)

SILL = rule("model.sill", "error", "sill is not the nugget plus the contributions.")
NO_STRUCTURES = rule("model.no-structures", "error", "An Evo variogram has no structures.")
NOT_PERMISSIBLE = rule(
    "model.not-permissible", "error", "A matrix or a shape would give negative variances."
)
ROTATION = rule("model.fixed-rotation", "warning", "is_rotation_fixed, but rotations differ.")
RANGE_ORDER = rule("model.range-order", "warning", "Ranges do not fall from major to minor.")
SCORE_SILL = rule("model.normal-score-sill", "warning", "A normal-score sill is far from 1.")
HIGH_SILL = rule("model.high-sill", "warning", "The sill is several times the data's variance.")
LOW_SILL = rule("model.low-sill", "warning", "The sill is a tiny part of the data's variance.")
ENDLESS = rule("model.endless-range", "warning", "A structure's range is absurd along every axis.")
UNSTABLE_SHAPE = rule("model.smooth-no-nugget", "warning", "A smooth shape has no nugget.")

# Six significant digits move the sill and the sum by at most 5e-6 each.
SILL_TOLERANCE = 1e-5
SCORE_SILLS = (0.75, 1.25)
# The most that a sill may be, in variances.
HIGHEST_SILL = 3.0
LOWEST_SILL = 1e-3
# The Earth's girth is 4e10 mm. One or two such axes make a zonal structure, and are left alone.
LONGEST_RANGE = 1e12
# A structure this long for its width is zonal. The samples of a flat or narrow domain see little
# of it, so only this share of it is set against their variance.
ZONAL_RATIO, ZONAL_SHARE = 20.0, 0.2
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
        from geoschema.geometry.ellipsoid import Ellipsoid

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
        findings.add(SCORE_SILL, "/sill", f"{message}; check the fit and modelling_space")


def _diagonal(value: Any) -> list[float]:
    """Each variable's own number, or nothing where a matrix is not permissible."""
    if not isinstance(value, list):
        return [] if value is None else [value]
    from geoschema.objects.model.structure import matrix_fault

    square = value and all(isinstance(row, list) and len(row) == len(value) for row in value)
    if not square or matrix_fault(np.array(value, dtype=float), len(value)):
        return []
    return [row[k] for k, row in enumerate(value)]


def _check_high_sill(structures: list[str], amounts: list[list[float]], findings: Findings) -> None:
    variances = _diagonal(findings.value("/data_variance"))
    relative = "relative" in str(findings.value(f"/extensions/{EXTENSION_KEY}/fit/measure"))
    if relative or findings.value("/modelling_space") == "normalscore":
        return
    seen = [1.0]
    for pointer in structures:
        ranges = findings.value(f"{pointer}/anisotropy/ellipsoid_ranges")
        if not SHAPES[findings.value(f"{pointer}/variogram_type")].is_bounded or ranges is None:
            seen.append(0.0)
        else:
            lengths = [ranges[axis] for axis in ("major", "semi_major", "minor")]
            seen.append(ZONAL_SHARE if max(lengths) >= ZONAL_RATIO * min(lengths) else 1.0)
    for variance, parts in zip(variances, amounts, strict=False):
        whole = sum(part for part, share in zip(parts, seen, strict=True) if share == 1)
        standardised = any(SCORE_SILLS[0] <= sill <= SCORE_SILLS[1] for sill in (whole, sum(parts)))
        counted = sum(part * share for part, share in zip(parts, seen, strict=True))
        if 0 < HIGHEST_SILL * variance < counted and not standardised:
            findings.add(
                HIGH_SILL,
                "/sill",
                f"found {sum(parts):.4g}, which is {sum(parts) / variance:.3g} times the "
                f"data_variance of {variance:.4g}; look for a trend, a range that has run away, "
                "or a variance in other units",
            )
            return


def _check_codes(structures: list[str], findings: Findings) -> bool:
    """Report codes for missing in a model of one variable, and say whether there are any."""
    sill, variance = findings.value("/sill"), findings.value("/data_variance")
    if not isinstance(sill, int | float):
        return False
    known = isinstance(variance, int | float) and variance not in missing_codes()
    if sill < HUGE or (known and sill < APART * variance):
        return check_variance_code(findings, sill)
    for pointer in ("/nugget", *(f"{each}/contribution" for each in structures)):
        part = findings.value(pointer)
        if isinstance(part, int | float) and part >= HUGE and part in missing_codes():
            report_code(pointer, findings)
            return True
    return False


def _check_low_sill(structures: list[str], amounts: list[list[float]], findings: Findings) -> None:
    variances = _diagonal(findings.value("/data_variance"))
    for variance, sill in zip(variances, map(sum, amounts), strict=False):
        if variance == 0 < sill:
            message = (
                f"found 0 beside a sill of {sill:.4g}; put the samples' variance, or remove it"
            )
            findings.add(ZERO_VARIANCE, "/data_variance", message)
            return
        if (
            sill < LOWEST_SILL * variance
            and not SCORE_SILLS[0] <= sill <= SCORE_SILLS[1]
            and findings.value("/modelling_space") != "normalscore"
            # A fit follows its lags, whose own rules allow for the measure and for a trend.
            and findings.value(f"/extensions/{EXTENSION_KEY}/fit") is None
            and all(SHAPES[findings.value(f"{x}/variogram_type")].is_bounded for x in structures)
        ):
            found = f"found {sill:.4g} beside a data_variance of {variance:.4g}"
            fix = "check that both are in one unit and after the same transform"
            findings.add(LOW_SILL, "/sill", f"{found}; {fix}")
            return


def _check_reach(structure: str, findings: Findings) -> None:
    pointer = f"{structure}/anisotropy/ellipsoid_ranges"
    ranges, shape = findings.value(pointer), findings.value(f"{structure}/variogram_type")
    if ranges is None or shape not in SHAPES or not SHAPES[shape].is_bounded:
        return
    if (shortest := min(ranges[axis] for axis in ("major", "semi_major", "minor"))) > LONGEST_RANGE:
        found = f"the shortest is {shortest:g}, so the structure adds nothing at any real distance"
        findings.add(ENDLESS, pointer, f"{found}; put the true ranges, or remove the structure")


def _check_stability(structures: list[str], amounts: list[list[float]], findings: Findings) -> None:
    smooth = [False]
    for pointer in structures:
        shape = SHAPES[findings.value(f"{pointer}/variogram_type")]
        own = shape.parameter
        value = findings.value(f"{pointer}/{own.name}", own.default) if own else None
        smooth.append(is_smooth(shape.name, value))
    for parts in amounts:
        rough = sum(part for part, flat in zip(parts, smooth, strict=True) if not flat)
        if any(smooth) and rough < UNSTABLE * sum(parts):
            name = findings.value(f"{structures[smooth.index(True) - 1]}/variogram_type")
            findings.add(
                UNSTABLE_SHAPE,
                "/nugget",
                f"found {parts[0]:.4g} under a {name} structure, with which close samples make "
                "kriging unstable; add a nugget of about 1% of the sill",
            )
            return


def _check_plausibility(structures: list[str], findings: Findings) -> None:
    """For a model whose shapes and numbers could all be read."""
    parts = [_diagonal(findings.value(f"{pointer}/contribution")) for pointer in structures]
    nugget = _diagonal(findings.value("/nugget", 0.0))
    parts.insert(0, nugget * len(parts[0]) if parts and nugget == [0] else nugget)
    known = all(findings.value(f"{pointer}/variogram_type") in SHAPES for pointer in structures)
    if known and findings.value("/sill") is not None and len({len(part) for part in parts}) == 1:
        amounts = [[float(amount) for amount in each] for each in zip(*parts, strict=True)]
        if not _check_codes(structures, findings):
            _check_high_sill(structures, amounts, findings)
            _check_low_sill(structures, amounts, findings)
        _check_stability(structures, amounts, findings)


def check_model(schema_id: str, findings: Findings) -> None:
    structures = findings.items("/structures")
    if findings.value("/structures") == [] and schema_id != OWN_MODEL_SCHEMA:
        findings.reject(NO_STRUCTURES, "/structures", "the list is empty; expected at least one")
    elif structures or findings.sound("/structures"):
        _check_sill(structures, findings)
    _check_rotations(structures, findings)
    for pointer in structures:
        _check_range_order(f"{pointer}/anisotropy/ellipsoid_ranges", findings)
        _check_reach(pointer, findings)
    _check_score_sill(structures, findings)
    _check_plausibility(structures, findings)

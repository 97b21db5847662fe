"""Warnings about tables that are legal, but that no set of samples is likely to have given."""

from __future__ import annotations

from typing import Any

from geoschema.deferred import Floats, Mask, np
from geoschema.objects.records.keys import EXTENSION_KEY
from geoschema.validation.findings import Findings, rule
from geoschema.validation.rules.objects import (
    APART,
    HUGE,
    ZERO_VARIANCE,
    check_variance_code,
    missing_codes,
)
from geoschema.validation.rules.tables import NEGATIVE, Rows, is_code

CODE = rule("lags.missing-code", "warning", "A lag has pairs, and a code for missing such as 1e21.")
EMPTY = rule("lags.empty", "warning", "No lag has any pairs.")
PAIRS = rule("lags.pair-count", "warning", "num_pairs is more than any set of samples gives.")
SCALE = rule("lags.scale", "warning", "The values are out of all proportion to data_variance.")
BOUND = rule("lags.out-of-bounds", "warning", "A value is beyond what its measure can be.")

# A billion samples make half as many. A negative count that has wrapped around makes more.
MOST_PAIRS = 10**18
STEADY_PAIRS = 30
# In variances. A trend lifts a variogram to about 6. One outlier among n samples lifts a lag of
# one pair to n / 2, so single lags get far more room than the bulk.
HIGHEST_BULK, HIGHEST_STEADY_LAG, HIGHEST_LAG, LOWEST_PLATEAU = 50.0, 1e4, 1e6, 1e-4
# Some programs store 1 - ρ, and some leave the half out of a pairwise relative variogram.
_BOUNDS = {"correlogram": (-1, 2), "cross-correlogram": (-1, 2), "pairwise-relative": (0, 4)}
_NEVER_NEGATIVE = ("variogram", "madogram", "pairwise-relative", "general-relative")


def stray_codes(numbers: Floats, among: Mask, scale: float = 0.0) -> Mask:
    """Where a number is a code, and far beyond both `scale` and the others `among` which it is."""
    codes = among & is_code(numbers)
    if codes.any():
        others = numbers[among & ~codes]
        codes &= abs(numbers) > APART * abs(others).max(initial=scale)
        if not len(others) and not scale:
            codes &= (numbers < 0) | (numbers >= HUGE)  # A lone 99 has nothing to stand out from.
    return codes


def check_plausibility(
    rows: Rows, directions: Rows | None, measure: str | None, findings: Findings, *, imported: bool
) -> None:
    """`imported` says that it came from a format whose reader puts 1 for an unknown variance."""
    value, pairs = rows["value"], rows["num_pairs"]
    filled = pairs > 0
    if not filled.any():
        if findings.sound("/lags") and rows.present("num_pairs").all() and directions:
            message = "no lag has any pairs; estimate it again with longer lags or wider tolerances"
            findings.add(EMPTY, "/lags/data", message)
        return
    absurd = pairs > MOST_PAIRS
    text = "found {num_pairs}, probably a negative code for missing; set it to 0 or the true count"
    rows.flag(PAIRS, absurd, "num_pairs", text)
    variance = findings.value("/data_variance")
    usable = _without_codes(rows, filled & ~absurd & np.isfinite(value), measure, variance)
    if measure in _NEVER_NEGATIVE:
        name = "semivariogram" if measure == "variogram" else f"{measure} value"
        text = f"found {{value:g}}; a {name} is never negative; check variogram_type"
        rows.flag(NEGATIVE, usable & (value < 0), "value", text)
        usable &= value >= 0
    if measure in _BOUNDS:
        low, high = _BOUNDS[measure]
        text = f"found {{value:g}}; expected {low} to {high} for {measure}; check variogram_type"
        rows.flag(BOUND, usable & ((value < low - 0.01) | (value > high + 0.01)), "value", text)
    if variance is None or not usable.any() or (imported and variance == 1):
        return
    largest = float(abs(value[usable]).max())
    crossed = "cross" in str(findings.value("/variogram_type", "")).lower()
    if variance < 0 and not crossed:
        return  # An error already.
    if check_variance_code(findings, largest if measure in ("variogram", "covariance") else None):
        return
    if crossed:
        return  # Two variables may have no covariance, whatever their cross-variogram.
    if variance == 0 and largest > 1e-12:  # Equal values may leave rounding error in a covariance.
        message = f"found 0, but the values reach {largest:.4g}; set it to the samples' variance"
        findings.add(ZERO_VARIANCE, "/data_variance", message)
    elif variance > 0 and not largest and usable.sum() > 1 and _spans_holes(directions):
        message = f"found {variance:.4g}, but every value is 0; check that they were exported"
        findings.add(SCALE, "/data_variance", message)
    elif variance > 0 and measure in ("variogram", "covariance", "madogram"):
        _check_scale(rows, usable, directions, measure, variance, findings)


def _without_codes(rows: Rows, usable: Mask, measure: str | None, variance: Any) -> Mask:
    value = rows["value"]
    # A huge `end` leaves the last lag open, and an empty lag may hold anything.
    fix = "which looks like a code for missing; put the true number, or set num_pairs to 0"
    far = usable & (rows["centroid"] >= HUGE) & (rows["centroid"] <= rows["end"])
    rows.flag(CODE, far & np.isfinite(rows["centroid"]), "centroid", f"found {{centroid:g}}, {fix}")
    if not is_code(value).any():
        return usable
    known = variance is not None and variance not in missing_codes()
    codes = stray_codes(value, usable, abs(float(variance)) if known else 0.0)
    if measure in _NEVER_NEGATIVE and (negative := usable & (value < 0)).any():
        codes |= negative & is_code(value)
    rows.flag(CODE, codes, "value", f"found {{value:g}}, {fix}")
    return usable & ~codes


def _check_scale(
    rows: Rows,
    usable: Mask,
    directions: Rows | None,
    measure: str,
    variance: float,
    findings: Findings,
) -> None:
    # A madogram is in the unit of the values, and the others in its square.
    power = 0.5 if measure == "madogram" else 1.0
    size, pairs = abs(rows["value"]), np.where(usable, rows["num_pairs"], 0.0)
    ratio = np.where(usable, size, 0.0) / float(variance) ** power
    highest, total = ratio.max(), pairs.sum()
    if LOWEST_PLATEAU <= highest <= HIGHEST_BULK**power:
        return
    standardised = size[usable].max() >= 0.5 and pairs[size <= 2].sum() >= total / 2
    if standardised:
        ratio = np.where(usable, size, 0.0) / max(float(variance) ** power, 1.0)
    fix = "check that both are of one variable, in one unit and after the same transform"
    if total >= STEADY_PAIRS and not standardised:
        too_high = pairs[ratio > HIGHEST_BULK**power].sum() > total / 2
        too_low = highest < LOWEST_PLATEAU and measure != "covariance"
        if too_high or (too_low and _has_levelled(rows, usable, directions, findings)):
            found = (
                f"found {variance:.4g}, but the {measure} is about {np.median(size[usable]):.4g}"
            )
            findings.add(SCALE, "/data_variance", f"{found}; {fix}")
            return
    limit = np.where(pairs >= STEADY_PAIRS, HIGHEST_STEADY_LAG, HIGHEST_LAG) ** power
    text = f"found {{value:g}} beside a data_variance of {variance:.4g}; correct it, or {fix}"
    rows.flag(SCALE, ratio > limit, "value", text)


def _spans_holes(directions: Rows | None) -> bool:
    """Values may never vary within a hole."""
    return bool(directions and (directions["direction_type"] != "downhole").any())


def _has_levelled(rows: Rows, usable: Mask, directions: Rows | None, findings: Findings) -> bool:
    """Whether low values are a plateau. Short lags of a smooth field are low, but still rise."""
    estimator = findings.value(f"/extensions/{EXTENSION_KEY}/estimate/estimator")
    robust = "cressie" in f"{estimator} {findings.value('/variogram_type')}".lower()
    # A robust estimator ignores the outliers that make the variance.
    if robust or not _spans_holes(directions):
        return False
    values = rows["value"][usable][np.argsort(rows["centroid"][usable], kind="stable")]
    half = len(values) // 2
    # On a straight line from the origin, the far half is three times the near one.
    return len(values) >= 4 and bool(values[half:].mean() <= 2 * values[:half].mean())

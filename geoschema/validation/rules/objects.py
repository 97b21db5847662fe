"""Rules about an object's own fields that the schema cannot state."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from functools import cache, reduce
from typing import TYPE_CHECKING, Any

from geoschema.errors import OptionError
from geoschema.objects.records.keys import ADDITIONS_KEY, EXTENSION_KEY, record_in
from geoschema.validation.findings import Findings, Rule, child, rule, shown

if TYPE_CHECKING:
    from geoschema.objects.records.estimate import EstimateRecord

VARIANCE = rule("object.variance", "error", "data_variance is negative, with only one variable.")
EXTENSION = rule("object.extension", "error", "`extensions.geoschema` does not follow its schema.")
ZERO_VARIANCE = rule("object.zero-variance", "warning", "data_variance is 0, but the values vary.")
CODE = rule("object.missing-code", "warning", "A field holds a code for missing, such as 1e21.")

# Codes begin at this size. A smaller one counts only if it is `APART` times the true numbers.
HUGE, APART = 0.999999e20, 10.0

_RECORD = f"/extensions/{EXTENSION_KEY}"


def check_variance(findings: Findings) -> None:
    variance, kind = findings.value("/data_variance"), findings.value("/variogram_type", "")
    if variance is not None and kind is not None and variance < 0 and "cross" not in kind.lower():
        message = f"found {shown(variance)}; expected 0 or more, unless variogram_type says cross"
        findings.add(VARIANCE, "/data_variance", message)


@cache
def missing_codes() -> frozenset[float]:
    """What programs write for no value, with either sign, and as single precision leaves it."""
    from struct import pack, unpack

    sizes = [10.0**digits - 1 for digits in range(2, 11)] + [99.99, 999.25, 999.9, 999.99, 9999.99]
    sizes += [float(f"1e{power}") for power in range(20, 39)]
    sizes += [1.234e30, 9.96921e36, 1.70141e38, 3.4028235e38]  # Isatis, netCDF, Surfer and GDAL.
    sizes += [unpack("f", pack("f", size))[0] for size in sizes]
    sizes += [1e99, 1e100, 1e300, 1e308, sys.float_info.max]
    return frozenset(sign * size for size in sizes for sign in (1, -1))


def can_wrap(azimuth: Any) -> bool:
    """Whether it is outside 0 to 360, and surely an angle rather than a code for no value."""
    if type(azimuth) not in (int, float) or 0 <= azimuth <= 360 or not abs(azimuth) < 9000:
        return False
    return not re.fullmatch(
        r"99(\.9+)?|9\.999+|99[89](\.\d+)?|1000|777|888|(\d)\3{3}", f"{abs(azimuth):g}"
    )


def report_code(pointer: str, findings: Findings) -> None:
    found = f"found {findings.value(pointer):g}, which looks like a code for missing"
    findings.add(CODE, pointer, f"{found}; put the true number")


def check_variance_code(findings: Findings, level: float | None) -> bool:
    """Report a `data_variance` that is a code. `level` is the variogram's, if in the same unit."""
    variance = findings.value("/data_variance")
    if not isinstance(variance, int | float) or abs(variance) < 999:
        return False
    apart = abs(variance) >= HUGE or variance < 0
    if level is not None:
        apart = abs(variance) > APART**2 * level
    if found := apart and variance in missing_codes():
        report_code("/data_variance", findings)
    return found


def _existing_path(document: Any, location: tuple[int | str, ...]) -> Iterator[int | str]:
    # Pydantic's location also names the branches of unions, which are no part of the document.
    for key in location:
        if isinstance(document, dict | list) and key in (
            document if isinstance(document, dict) else range(len(document))
        ):
            document = document[key]  # type: ignore[index]
            yield key


def _explain(fault: Any, extensions: Any) -> tuple[Rule, str, str]:
    keys = (EXTENSION_KEY, ADDITIONS_KEY)
    paths = [list(_existing_path(extensions, (key, *fault["loc"]))) for key in keys]
    deepest = max((path for path in paths if path and path[0] in keys), key=len)
    pointer = reduce(child, deepest, "/extensions")
    cause = fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "missing":
        pointer, cause = child(pointer, fault["loc"][-1]), "this required field is missing"
    elif fault["type"] == "model_type":
        cause = f"found {shown(fault['input'])}; expected an object"
    else:
        cause = re.sub(
            "^Input should be", lambda _: f"found {shown(fault['input'])}; expected", cause
        )
    fix = "upgrade geoschema" if fault["loc"] == ("version",) else "write the object again"
    return EXTENSION, pointer, f"{cause}; {fix}, or remove {_RECORD[1:]}"


def _check_estimate(estimate: EstimateRecord, findings: Findings) -> None:
    """What the record's schema lets through although nothing could be estimated with it."""
    fix = f"write the object again, or remove {_RECORD[1:]}"
    if estimate.surface and not any(estimate.surface.normal):
        findings.reject(EXTENSION, f"{_RECORD}/estimate/surface/normal", f"it is zero; {fix}")
    try:
        if estimate.distance:
            estimate.distance.to_distance()
    except OptionError as error:
        findings.reject(EXTENSION, f"{_RECORD}/estimate/distance", f"{error}; {fix}")


def check_extension(findings: Findings) -> None:
    if findings.value(_RECORD, absent=...) is ... or not findings.sound(_RECORD):
        return
    from pydantic import ValidationError

    from geoschema.objects.frozen import FROM_DOCUMENT
    from geoschema.objects.records.extension import Extension

    extensions = findings.document["extensions"]
    try:
        estimate = Extension.model_validate(record_in(extensions), context=FROM_DOCUMENT).estimate
    except ValidationError as error:
        faults = error.errors(include_url=False, include_context=False)
        # Under another version, the other fields may mean anything.
        faults = [fault for fault in faults if fault["loc"] == ("version",)] or faults
        findings.reject_each(_explain(fault, extensions) for fault in faults)
        return
    if estimate:
        _check_estimate(estimate, findings)

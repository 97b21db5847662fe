"""Limits of detection that a database stores as negative numbers: -0.01 for <0.01."""

from __future__ import annotations

import numpy as np

from geoschema.deferred import Floats, Mask
from geoschema.errors import note, warn
from geoschema.samples.cells import BELOW_DETECTION
from geoschema.text import counted

POLICIES = f"--below-detection {'|'.join(BELOW_DETECTION)}"
_FEW = 6


def limits_among(numbers: Floats) -> Mask:
    """Where a number is negative, and is no code such as -99, -9.99, -5555 or -1e20."""
    limits = (numbers < 0) & (numbers > -1e6)
    sizes = -numbers[limits]
    nines = (sizes > 9.89) & (sizes < 10)
    limits[limits] = ~nines & ((sizes < 90) | np.isin(sizes, np.outer([100, 1000], range(1, 11))))
    return limits


def below_limits(limits: Floats, measured: Floats, name: str, policy: str) -> Floats:
    """What the negative `limits` become."""
    note(
        f"{name}: {counted(len(limits), 'negative value')} ({_listed(limits)}) read as below "
        f"detection, by --below-detection {policy}"
    )
    measured = measured[measured > 0]
    if len(measured) and len(high := limits[-limits > np.median(measured)]):
        warn(
            f"{name}: a limit of detection is above most of the measured values in "
            f"{counted(len(high), 'row')} ({_listed(high)}); if that means no value add "
            f"--missing={high.min():g}"
        )
    return -limits * BELOW_DETECTION[policy]


def warn_of_limits(numbers: Floats, name: str) -> None:
    """Where a few round negative numbers are repeated, and are small beside the positive ones."""
    step = len(numbers) // 5000 + 1
    some = numbers[::step]
    if len(np.unique(some[some < 0])) > _FEW or not len(negative := numbers[numbers < 0]):
        return
    # So many are a code for no value.
    if len(negative) > 0.95 * (len(negative) + np.count_nonzero(numbers > 0)):
        return
    sizes, counts = np.unique(-negative, return_counts=True)
    measured, most = some[some > 0], counts.max()
    if len(sizes) > _FEW or most < 3 or len(np.unique(measured)) < 5:
        return
    is_round = all(f"{size:.5e}"[:7].rstrip("0.") in (*"12345678", "2.5") for size in sizes)
    is_small = -2 * negative.mean() <= measured.mean() and sizes[-1] <= measured.max()
    # Rounded values that run through zero have zeros too. A few may lack them by chance, but
    # are then not skewed as grades are.
    skips_zero = 5 * np.count_nonzero(numbers == 0) < most
    no_chance = most >= 8 or measured.mean() > 1.15 * np.median(measured)
    if is_round and is_small and skips_zero and no_chance:
        warn(
            f"{name}: {counted(len(negative), 'negative value')} ({_listed(negative)}) may be "
            f"limits of detection; to read {-sizes[0]:g} as <{sizes[0]:g} add --negative-limits "
            f"and {POLICIES}"
        )


def _listed(negative: Floats) -> str:
    distinct = np.unique(negative)
    return ", ".join(f"{x:g}" for x in distinct[:_FEW]) + " …" * (len(distinct) > _FEW)

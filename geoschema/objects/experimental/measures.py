"""Which measure a `variogram_type` names."""

from __future__ import annotations

import re

# Evo's `variogram_type` is free text. These are read as the measures that we know.
_SPELLINGS = {
    "variogram": "variogram|indicatorvariogram|gamma|matheron|cressie",
    "madogram": "madogram",
    "covariance": "covariance|covariogram|autocovariance",
    "correlogram": "correlogram|correlation|autocorrelation",
    "pairwise-relative": "pairwiserelative(variogram)?|pairwisevariogram|relativepairwise",
    "general-relative": "generalrelative(variogram)?",
}
_FILLERS = "traditional|classical|classic|standard|experimental|empirical|semi|cross"


def measure_of(variogram_type: str) -> str | None:
    """The name that we would write, with `cross-` for two variables. None if it is unknown.

    >>> measure_of("Traditional semi-variogram"), measure_of("Cross Covariance")
    ('variogram', 'cross-covariance')
    """
    letters = re.sub("[^a-z]", "", variogram_type.lower())
    prefix = "cross-" if "cross" in letters else ""
    if letters == "traditional":
        return "variogram"
    text = re.sub(_FILLERS, "", letters.replace("semivariance", "variogram"))
    for measure, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, text):
            return prefix + measure
    return None

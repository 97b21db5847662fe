"""Which options can be followed one part of the rows at a time, as a cluster must."""

from __future__ import annotations

from dataclasses import fields

from geoschema.errors import OptionError
from geoschema.estimation.directions import Downhole
from geoschema.estimation.options import Recipe

# An option that is not listed is refused, so a new one cannot go wrong in silence.
_PARTWISE = {
    *("value", "value2", "transform", "log_offset", "cutoff", "estimator", "distance"),
    *("directions", "axes", "angles", "nlags", "maxlag", "lag", "lag_tolerance", "edges"),
    *("algorithm", "threads", "progress"),
    *("name", "description", "domain", "distance_unit", "attribute_unit", "tags"),
}
_IN_WORDS = {
    "cap": "a cap",
    "trend": "a trend",
    "category": "a category",
    "sample": "a random sample",
    "rules": "GSLIB's rules",
}


def check_partwise(recipe: Recipe) -> None:
    """Refuse, by name, whatever needs all the rows at once."""
    obstacles = {
        _IN_WORDS.get(field.name, field.name): getattr(recipe, field.name) != field.default
        for field in fields(recipe)
        if field.name not in _PARTWISE
    }
    obstacles |= {
        "a downhole direction": recipe.asks_for(Downhole),
        "the normal-score transform": recipe.transform == "normal-score",
        "a Python function as distance": recipe.metric.name == "custom",
        "the fft algorithm": recipe.algorithm == "fft",
    }
    if found := [obstacle for obstacle, present in obstacles.items() if present]:
        raise OptionError(f"a scheduler cannot run with {found[0]}; leave one of them out")

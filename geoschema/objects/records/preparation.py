"""What was done to the samples before their variogram was made, in words."""

from __future__ import annotations

from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.records.extension import Extension


def samples_of(record: Extension | None) -> EstimateRecord | None:
    """How the samples were read and prepared, whichever way the object was made from them."""
    if record is None:
        return None
    made = record.inference or record.fit
    return made.samples if made else record.estimate


def preparation(record: Extension | None) -> dict[str, str]:
    """Each step that changed the values or their places, by name, in the order of the steps."""
    recipe = samples_of(record)
    if recipe is None:
        return {}
    sources = recipe.sources or ()
    lengths = [(source.reading or {}).get("composite") for source in sources]
    caps = [cap for source in sources for cap in source.caps or ()]
    steps = {
        "coordinates": [source.crs.name for source in sources if source.crs],
        "composites": [f"{length:g} long" for length in lengths if isinstance(length, int | float)],
        "cap": [f"{cap.value} at {cap.limit:g} ({cap.count:,} lowered)" for cap in caps],
        "log offset": [f"{recipe.log_offset:g}"] if recipe.log_offset else [],
        "ties": ["spread"] if recipe.spread_ties else [],
        "residuals from": [f"a {recipe.trend} trend"] if recipe.trend else [],
    }
    return {name: ", ".join(dict.fromkeys(texts)) for name, texts in steps.items() if texts}


def in_words(steps: dict[str, str]) -> str:
    return "; ".join(f"{name} {text}" for name, text in steps.items())

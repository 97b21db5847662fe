"""The prepared samples for whatever does not pair them in lags, and the steps in words."""

from __future__ import annotations

from dataclasses import replace

from geoschema.estimation.cautions import advise, check_coordinates, check_count
from geoschema.estimation.options import Recipe
from geoschema.estimation.prepared.statistics import Summary
from geoschema.estimation.prepared.variables import Points, place_of, select_points, variable_names
from geoschema.objects.records.estimate import EstimateRecord, SourceRecord
from geoschema.samples import Samples
from geoschema.samples.transforms.cap import cap_sentence
from geoschema.text import counted


def prepared_points(samples: Samples, recipe: Recipe) -> Points:
    """The points as `estimate` would pair them, with the same refusals, notes and warnings."""
    names = variable_names(samples, recipe)
    place = place_of(samples, names)
    check_coordinates(samples, recipe, place)
    points = select_points(samples, names, recipe)
    check_count(len(points.coords), points.dropped, place)
    advise(recipe, Summary.of(points, recipe.metric), samples.coord_names, place)
    if recipe.transform == "standardize":
        return replace(points, values=points.values / points.values.std(axis=0))
    return points


def steps_of(record: EstimateRecord) -> list[str]:
    """What was done to the samples before they were paired, as sentences in that order."""
    steps = [step for source in record.sources or () for step in _steps_of_source(source)]
    offset = f" plus {record.log_offset:g}" if record.log_offset else ""
    ties = ", with ties spread by their neighbours' mean" if record.spread_ties else ""
    if record.cutoff is not None:
        steps.append(f"took the indicator of values of {record.cutoff:g} or more")
    if record.category is not None:
        steps.append(f"took the indicator of the category {record.category}")
    if record.transform == "log":
        steps.append(f"took the logarithm of each value{offset}")
    if record.transform == "normal-score":
        steps.append(f"took normal scores{ties}")
    if record.trend:
        steps.append(f"took residuals from a {record.trend} trend")
    if record.transform == "standardize":
        steps.append("divided by the standard deviation")
    return [f"{step[0].upper()}{step[1:]}." for step in dict.fromkeys(steps)]


def _steps_of_source(source: SourceRecord) -> list[str]:
    reading, steps = source.reading or {}, []
    if source.tables or "desurvey" in reading:
        method = str(reading.get("desurvey", "minimum-curvature"))
        files = " and ".join(table.file for table in source.tables or () if table.file)
        steps.append(f"desurveyed by the {method} method{f', from {files}' if files else ''}")
    if isinstance(length := reading.get("composite"), int | float):
        steps.append(f"composited to a length of {length:g}")
    if source.crs and source.crs.projected_from:
        steps.append(f"projected the coordinates to {source.crs.name}")
    steps += map(cap_sentence, source.caps or ())
    domain = f" for the domain {source.domain}" if source.domain else ""
    return [*steps, f"used {source.rows_used:,} of {counted(source.rows_read, 'row')}{domain}"]

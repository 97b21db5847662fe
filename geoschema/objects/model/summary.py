"""A model as facts and tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from geoschema.deferred import np
from geoschema.geometry.axes import Floats
from geoschema.geometry.conventions import Convention, convention, plunge_and_trend
from geoschema.objects.model.documents import NestedModel
from geoschema.objects.model.normal_scores import scores_behind
from geoschema.objects.records.diagnostic import diagnostics_of
from geoschema.objects.records.fit import DirectionErrorRecord, FitRecord
from geoschema.objects.records.inference import InferenceRecord, IntervalRecord
from geoschema.objects.summary import Summary, SummaryTable, common_facts, prepared_facts, stated
from geoschema.text import number_text


def _direction(axis: Floats) -> str:
    plunge, trend = (round(angle, 2) + 0.0 for angle in plunge_and_trend(axis))
    bearing = f"{trend % 360:06.2f}".rstrip("0").rstrip(".")
    return f"{plunge:g}° → {bearing}°".replace("-", "−")


def _axes_table(model: NestedModel, names: list[str], header: list[str]) -> list[SummaryTable]:
    rows = [
        [f"{place}. {name}" if len(names) > 1 else name, *map(_direction, structure.ellipsoid.axes)]
        for place, (name, structure) in enumerate(zip(names, model.structures, strict=True), 1)
        if not structure.ellipsoid.is_sphere
    ]
    if len(rows) > 1 and all(row[1:] == rows[0][1:] for row in rows):
        rows = [["all", *rows[0][1:]]]
    title = "axes, as plunge → trend (negative down)"
    return [SummaryTable(title, ["structure", *header], rows)] if rows else []


def _structure_tables(model: NestedModel, chosen: Convention) -> list[SummaryTable]:
    # Directions have a table of their own, whatever the convention.
    angle_names = () if chosen.name == "directions" else chosen.angle_names
    lengths = [name.replace("i_m", "i-m").replace("_", " ") for name in chosen.range_names]
    header = [*lengths, *(name.replace("_", " ") for name in angle_names)]
    names, amounts, geometry = ["nugget"], [model.nugget], [[""] * len(header)]
    for structure in model.structures:
        parameters = "".join(f", {key} {value:.4g}" for key, value in structure.parameters.items())
        ellipsoid = structure.ellipsoid
        # A sphere's angles mean nothing, but Evo's are shown as they are stored.
        blank = ellipsoid.is_sphere and not any(ellipsoid.angles)
        rotation = ellipsoid.to_rotation(chosen.name)[: len(angle_names)]
        angles = [0.0 if blank else round(angle, 2) + 0.0 for angle in rotation]
        names.append(structure.shape + parameters)
        amounts.append(structure.contribution)
        geometry.append([number_text(number) for number in (*ellipsoid.ranges, *angles)])
    axes = _axes_table(model, names[1:], lengths)
    names.append("sill" if model.is_bounded else "total (no sill)")
    amounts.append(model.sill)
    geometry.append(geometry[0])
    if isinstance(sill := model.sill, float):
        shares = ["share"] if model.is_bounded and sill > 0 else []
        rows = [
            [name, number_text(amount), *(f"{np.divide(amount, sill):.1%}" for _ in shares), *cells]
            for name, amount, cells in zip(names, amounts, geometry, strict=True)
        ]
        return [SummaryTable("", ["structure", "contribution", *shares, *header], rows), *axes]
    rows = [[name, *cells] for name, cells in zip(names[1:-1], geometry[1:-1], strict=True)]
    shapes = [SummaryTable("", ["structure", *header], rows)] if rows else []
    return [*shapes, *axes, _coefficient_table(model, names, amounts)]


def _coefficient_table(model: NestedModel, names: list[str], amounts: list[Any]) -> SummaryTable:
    """A row for each pair of variables, and a column for each matrix."""
    if isinstance(model.data_variance, tuple):
        names, amounts = [*names, "data covariance"], [*amounts, model.data_variance]
    matrices = np.array(np.broadcast_arrays(*amounts))
    size = matrices.shape[1]
    variables = model.variables or [f"#{number + 1}" for number in range(size)]
    rows = [
        [
            " × ".join(dict.fromkeys([variables[i], variables[j]])),
            *map(number_text, matrices[:, i, j]),
        ]
        for i in range(size)
        for j in range(i, size)
    ]
    return SummaryTable("contributions", ["variables", *names], rows)


def scale_caution(model: NestedModel, chosen: Convention) -> str | None:
    """For those who copy numbers to or from Datamine, whose lengths are not all ranges."""
    shares = {"exponential": "1/3 of an exponential", "gaussian": "1/√3 of a gaussian"}
    own = [
        text for shape, text in shares.items() if any(s.shape == shape for s in model.structures)
    ]
    if own and chosen.name.startswith("datamine"):
        return f"practical ranges; Datamine's own parameter is {' and '.join(own)} one"
    return None


def scores_text(model: NestedModel) -> str | None:
    """The nugget's share and the ranges of the fit of normal scores behind the model."""
    if (found := scores_behind(model)) is None:
        return None
    record, structures = found
    sill = record.nugget + sum(one.contribution for one in structures)
    parts = [f"nugget {record.nugget / (sill or 1):.1%}"]
    for one in structures:
        ranges = one.ellipsoid.ranges[: 1 if one.ellipsoid.is_sphere else 3]
        lengths = " × ".join(number_text(length, 3) for length in ranges)
        parts.append(f"{one.shape} {'ranges' if ranges[1:] else 'range'} {lengths}")
    return ", ".join(parts)


def summarise(model: NestedModel, angles: str | None = None) -> Summary:
    chosen = convention(angles)
    facts = common_facts(model) + stated(
        schema=f"Evo variogram {model.version}" if model.version else "geoschema's own",
        variables=", ".join(model.variables or ()),
        modelling_space=model.modelling_space,
        distance=f"haversine, radius {model.distance.radius:g}" if model.distance else None,
        angles=angles and chosen.meaning,
        lengths=scale_caution(model, chosen),
    )
    facts += prepared_facts(model)
    tables = _structure_tables(model, chosen)
    if made := model.record and (model.record.inference or model.record.fit):
        more, own = _of_fit(made) if isinstance(made, FitRecord) else _of_inference(made)
        facts += more + stated(normal_scores=scores_text(model))
        facts += [(one.severity, one.message) for one in diagnostics_of(made)]
        tables += [table for table in own if table.rows]
    return Summary(model.name, facts, tables)


_AXES_FROM = {"grades": "the grades", "shape": "the domain's shape", "user": "the user"}


def _errors_table(title: str, errors: Sequence[DirectionErrorRecord]) -> SummaryTable:
    rows = [[one.label, str(one.lags), f"{one.relative_error:.1%}"] for one in errors]
    return SummaryTable(title, ["direction", "lags", "error"], rows)


def _of_fit(fit: FitRecord) -> tuple[list[tuple[str, str]], list[SummaryTable]]:
    facts = stated(
        fit=f"{fit.lags} lags, weights {fit.weights}, anisotropy {fit.anisotropy}",
        error=f"{fit.error:.6g} (relative {fit.relative_error:.2%})",
    )
    errors = fit.directions or ()
    rows = [[one.model, number_text(one.error), str(one.parameters)] for one in fit.runners_up]
    return facts, [
        _errors_table("by direction", errors if len(errors) > 1 else ()),
        SummaryTable("runners-up", ["model", "error", "parameters"], rows),
    ]


def _of_inference(record: InferenceRecord) -> tuple[list[tuple[str, str]], list[SummaryTable]]:
    scored = record.samples.transform == "normal-score" and not record.samples.trend
    fitted = "normal scores" if scored else record.fitted_to.replace("-", " ")
    facts = [
        ("inferred", f"from the {fitted}, by {record.terms:,} terms"),
        *stated(axes_from=_AXES_FROM.get(record.axes_from or "")),
        ("cross-validation", str(record.cross_validation)),
    ]
    return facts, [
        SummaryTable(
            "90% intervals", ["of", "value", "from", "to"], [*map(_row, record.intervals)]
        ),
        _errors_table("against the experimental variogram", record.directions),
    ]


def _row(interval: IntervalRecord) -> list[str]:
    if interval.is_angle:
        return [interval.name, "", "", f"±{number_text(interval.high or 0, 2)}°"]
    high = "past the samples" if interval.high is None else number_text(interval.high, 3)
    return [interval.name, number_text(interval.value, 3), number_text(interval.low, 3), high]

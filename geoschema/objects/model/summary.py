"""A model as facts and tables."""

from __future__ import annotations

from typing import Any

from geoschema.deferred import np
from geoschema.geometry.axes import Floats
from geoschema.geometry.conventions import Convention, convention, plunge_and_trend
from geoschema.objects.model.documents import Nest
from geoschema.objects.model.inference_summary import inference_facts, inference_tables
from geoschema.objects.records.preparation import preparation
from geoschema.objects.summary import Summary, Table, common_facts, stated
from geoschema.text import number_text


def _direction(axis: Floats) -> str:
    plunge, trend = (round(angle, 2) + 0.0 for angle in plunge_and_trend(axis))
    bearing = f"{trend % 360:06.2f}".rstrip("0").rstrip(".")
    return f"{plunge:g}° → {bearing}°".replace("-", "−")


def _axes_table(model: Nest, names: list[str], header: list[str]) -> list[Table]:
    rows = [
        [f"{place}. {name}" if len(names) > 1 else name, *map(_direction, structure.ellipsoid.axes)]
        for place, (name, structure) in enumerate(zip(names, model.structures, strict=True), 1)
        if not structure.ellipsoid.is_sphere
    ]
    if len(rows) > 1 and all(row[1:] == rows[0][1:] for row in rows):
        rows = [["all", *rows[0][1:]]]
    title = "axes, as plunge → trend (negative down)"
    return [Table(title, ["structure", *header], rows)] * bool(rows)


def _structure_tables(model: Nest, chosen: Convention) -> list[Table]:
    # Directions have a table of their own, whatever the convention.
    angle_names = chosen.angle_names * (chosen.name != "directions")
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
        shares = ["share"] * (model.is_bounded and sill > 0)
        rows = [
            [name, number_text(amount), *(f"{np.divide(amount, sill):.1%}" for _ in shares), *cells]
            for name, amount, cells in zip(names, amounts, geometry, strict=True)
        ]
        return [Table("", ["structure", "contribution", *shares, *header], rows), *axes]
    rows = [[name, *cells] for name, cells in zip(names[1:-1], geometry[1:-1], strict=True)]
    shapes = [Table("", ["structure", *header], rows)] * bool(rows)
    return [*shapes, *axes, _coefficient_table(model, names, amounts)]


def _coefficient_table(model: Nest, names: list[str], amounts: list[Any]) -> Table:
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
    return Table("contributions", ["variables", *names], rows)


def scale_caution(model: Nest, chosen: Convention) -> str | None:
    """For those who copy numbers to or from Datamine, whose lengths are not all ranges."""
    shares = {"exponential": "1/3 of an exponential", "gaussian": "1/√3 of a gaussian"}
    own = [
        text for shape, text in shares.items() if any(s.shape == shape for s in model.structures)
    ]
    if own and chosen.name.startswith("datamine"):
        return f"practical ranges; Datamine's own parameter is {' and '.join(own)} one"
    return None


def summarise(model: Nest, angles: str | None = None) -> Summary:
    chosen = convention(angles)
    facts = common_facts(model) + stated(
        schema=f"Evo variogram {model.version}" if model.version else "geoschema's own",
        variables=", ".join(model.variables or ()),
        modelling_space=model.modelling_space,
        distance=model.distance and f"haversine, radius {model.distance.radius:g}",
        angles=angles and chosen.meaning,
        lengths=scale_caution(model, chosen),
    )
    facts += preparation(model.record).items()
    tables = _structure_tables(model, chosen)
    if fit := model.record and model.record.fit:
        facts += stated(
            transform=fit.transform,
            fit=f"{fit.lags} lags, weights {fit.weights}, anisotropy {fit.anisotropy}",
            error=f"{fit.error:.6g} (relative {fit.relative_error:.2%})",
        )
        facts += [("note", text) for text in fit.notes or ()]
        facts += [("undetermined", text) for text in fit.undetermined]
        facts += [("caution", text) for text in fit.cautions]
        rows = [[x.label, str(x.lags), f"{x.relative_error:.1%}"] for x in fit.directions or ()]
        tables += [Table("by direction", ["direction", "lags", "error"], rows)] * (len(rows) > 1)
        rows = [[x.model, number_text(x.error), str(x.parameters)] for x in fit.runners_up]
        tables += [Table("runners-up", ["model", "error", "parameters"], rows)] * bool(rows)
    if inference := model.record and model.record.inference:
        facts += inference_facts(inference)
        tables += inference_tables(inference)
    return Summary(model.name, facts, tables)

"""A model as facts and tables."""

from __future__ import annotations

from typing import Any

import numpy as np

from geoschema.objects.model.documents import Nest
from geoschema.objects.summary import Summary, Table, common_facts, stated
from geoschema.text import number_text


def _structure_tables(model: Nest) -> list[Table]:
    header = ["major", "semi-major", "minor", "dip azimuth", "dip", "pitch"]
    names, amounts, geometry = ["nugget"], [model.nugget], [[""] * len(header)]
    for structure in model.structures:
        parameters = "".join(f", {key} {value:.4g}" for key, value in structure.parameters.items())
        ellipsoid = structure.ellipsoid
        angles = [round(angle, 2) for angle in ellipsoid.angles]
        names.append(structure.shape + parameters)
        amounts.append(structure.contribution)
        geometry.append([number_text(number) for number in (*ellipsoid.ranges, *angles)])
    names.append("sill" if model.is_bounded else "total (no sill)")
    amounts.append(model.sill)
    geometry.append(geometry[0])
    if np.ndim(model.sill) == 0:
        rows = [[n, number_text(a), *g] for n, a, g in zip(names, amounts, geometry, strict=True)]
        return [Table("", ["structure", "contribution", *header], rows)]
    rows = [[name, *cells] for name, cells in zip(names[1:-1], geometry[1:-1], strict=True)]
    shapes = [Table("", ["structure", *header], rows)] * bool(rows)
    return [*shapes, _coefficient_table(model, names, amounts)]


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


def summarise(model: Nest) -> Summary:
    facts = common_facts(model) + stated(
        schema=f"Evo variogram {model.version}" if model.version else "geoschema's own",
        variables=", ".join(model.variables or ()),
        modelling_space=model.modelling_space,
        distance=model.distance and f"haversine, radius {model.distance.radius:g}",
    )
    tables = _structure_tables(model)
    if fit := model.record and model.record.fit:
        facts += stated(
            transform=fit.transform,
            fit=f"{fit.lags} lags, weights {fit.weights}, anisotropy {fit.anisotropy}",
            error=f"{fit.error:.6g} (relative {fit.relative_error:.2%})",
        )
        facts += [("undetermined", text) for text in fit.undetermined]
        facts += [("caution", text) for text in fit.cautions]
        rows = [[x.model, number_text(x.error), str(x.parameters)] for x in fit.runners_up]
        tables += [Table("runners-up", ["model", "error", "parameters"], rows)] * bool(rows)
    return Summary(model.name, facts, tables)

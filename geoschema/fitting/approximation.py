"""The nearest model to a given one, among those that a more limited program can hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from geoschema.errors import ConversionError, OptionError
from geoschema.fitting import fitted_structures
from geoschema.fitting.choice import parsimony
from geoschema.fitting.coverage import FULL, Coverage
from geoschema.fitting.solver.descent import ROUGH, descend
from geoschema.fitting.solver.objective import Nest, Objective, Sharing
from geoschema.fitting.solver.search import Search, lowest
from geoschema.fitting.structure_limits import MAX_STRUCTURES, Limits, Term, parse_term
from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import Ellipsoid, are_similar, lengths_in
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.keys import without_record
from geoschema.semivariances.lags import Semivariances

# Lags run to this many times the longest range in their direction.
REACH = 3.0
# Another structure must cut the largest error to this share, unless it is this small already.
_WORTHWHILE, _NEGLIGIBLE = 0.75, 1e-3
_REWEIGHTINGS = 8
_KEPT = ("name", "description", "tags", "attribute", "domain", "modelling_space", "data_variance")


def approximate(
    model: VariogramModel,
    *,
    shapes: Iterable[str],
    max_structures: int = MAX_STRUCTURES,
    shared_anisotropy: bool = False,
    isotropic: bool = False,
) -> tuple[VariogramModel, float]:
    """The nearest model within the limits, and its largest error as a share of the sill.

    With `shared_anisotropy` the ellipsoids differ only in size. The nugget is kept, and so are
    the structures that need no change. The error is sought in all directions, at lags up to three
    times the longest range. A model that is within the limits comes back as it is.
    """
    asked = [parse_term(name) for name in shapes]
    if not asked or max_structures < 1:
        raise OptionError("an approximation needs at least one shape and one structure")
    names = {term.shape.name for term in asked}
    geometry_fits = len(model.structures) <= max_structures and (
        model.is_isotropic or not (isotropic or (shared_anisotropy and not _similar(model)))
    )
    if geometry_fits and all(structure.shape in names for structure in model.structures):
        return model, 0.0
    if not isinstance(model.sill, float) or model.distance is not None:
        raise ConversionError("only a model of one variable and Euclidean distance is approximated")
    terms = _candidates(asked, model)
    if geometry_fits:
        structures = _one_by_one(model.structures, terms, names, max_structures)
    else:
        sharing: Sharing = "ellipsoid" if shared_anisotropy else "nothing"
        coverage = Coverage() if isotropic else FULL
        structures = _all_at_once(model.structures, terms, max_structures, coverage, sharing)
    others = without_record(model.extensions)
    nearest = VariogramModel.from_structures(
        structures,
        nugget=model.nugget,
        extensions=others or None,
        **{name: getattr(model, name) for name in _KEPT},
    )
    return nearest, _largest_error(model.structures, structures) / model.sill


def _similar(model: VariogramModel) -> bool:
    first, *others = (structure.ellipsoid for structure in model.structures)
    return all(are_similar(first, other) for other in others)


def _candidates(asked: Sequence[Term], model: VariogramModel) -> list[Term]:
    """The shapes worth trying: undisputed, valid in 3-D, and with a sill if the model has one."""
    dimensions = min(3, *(SHAPES[structure.shape].max_dimension for structure in model.structures))
    terms = [term for term in asked if term.shape.max_dimension >= dimensions] or list(asked)
    terms = [term for term in terms if not term.shape.disputed] or terms
    terms = [term for term in terms if term.shape.is_bounded or not model.is_bounded] or terms
    return [variant for term in terms for variant in term.variants]


def _directions(count: int) -> Floats:
    """Unit vectors spread evenly over the upper half of a sphere, after the three axes."""
    up, turn = (np.arange(count) + 0.5) / max(count, 1), np.arange(count) * np.pi * (3 - 5**0.5)
    level = np.sqrt(1 - up**2)
    return np.vstack([np.eye(3), np.column_stack([level * np.cos(turn), level * np.sin(turn), up])])


def _lag_vectors(structures: Sequence[Structure], directions: int, lags: int) -> Floats:
    """Lags spread over each structure's own ellipsoid, closest where its curve bends most."""
    ellipsoids = [structure.ellipsoid for structure in structures]
    spread = _directions(directions) if directions else np.eye(3)[:1]
    steps = REACH * np.linspace(0, 1, lags + 1)[1:, None, None] ** 2
    return np.vstack([(steps * spread * e.ranges).reshape(-1, 3) @ e.axes for e in ellipsoids])


def _values(structures: Sequence[Structure], vectors: Floats) -> Floats:
    return VariogramModel.from_structures(structures).gamma_at(vectors)


def _largest_error(given: Sequence[Structure], nearest: Sequence[Structure]) -> float:
    vectors = _lag_vectors([*given, *nearest], 300, 150)
    reached = np.min([lengths_in(structure.ellipsoid, vectors) for structure in given], axis=0)
    if not all(structure.is_bounded for structure in [*given, *nearest]):
        vectors = vectors[reached <= REACH * (1 + 1e-9)]
    return float(np.abs(_values(given, vectors) - _values(nearest, vectors)).max())


def _one_by_one(
    structures: Sequence[Structure], terms: Sequence[Term], names: set[str], most: int
) -> list[Structure]:
    """Replace each structure of a foreign shape by a few on its own ellipsoid."""
    spare = most - len(structures)
    foreign = [structure for structure in structures if structure.shape not in names]
    replaced = []
    for structure in structures:
        if structure.shape in names:
            replaced.append(structure)
            continue
        unit = structure.with_ellipsoid(Ellipsoid(1.0))
        parts = _all_at_once([unit], terms, 1 + spare // len(foreign), Coverage(), "nothing")
        spare -= len(parts) - 1
        foreign.pop()
        replaced += [
            p.with_ellipsoid(structure.ellipsoid.scaled(p.ellipsoid.ranges[0])) for p in parts
        ]
    return replaced


def _all_at_once(
    structures: Sequence[Structure],
    terms: Sequence[Term],
    most: int,
    coverage: Coverage,
    sharing: Sharing,
) -> list[Structure]:
    spheres = all(structure.ellipsoid.is_sphere for structure in structures)
    vectors = _lag_vectors(structures, *((0, 100) if spheres else (13, 14)))
    distances = np.linalg.norm(vectors, axis=1)
    found = Semivariances.of(
        distances, _values(structures, vectors), direction=vectors / distances[:, None]
    )
    # Holding the sill keeps the error bounded beyond the last lag too.
    sill = float(np.sum([structure.contribution for structure in structures]))
    bounded = all(s.is_bounded for s in structures) and all(term.shape.is_bounded for term in terms)
    held = Limits(sill, sill) if bounded else Limits()
    objective = Objective(
        found, np.ones(len(found)), Coverage() if spheres else coverage, Limits(0, 0), held
    )
    search = Search(objective)
    level = [search.best((term,), sharing) for term in terms]
    error, best = _least_worst(objective, lowest(level))
    for _ in range(1, min(most, MAX_STRUCTURES)):
        if error < _NEGLIGIBLE * sill:
            break
        level = parsimony.grown(search, level, terms, [sharing])
        larger_error, larger = _least_worst(objective, lowest(level))
        if larger_error > _WORTHWHILE * error:
            break
        error, best = larger_error, larger
    return best


def _least_worst(objective: Objective, nest: Nest) -> tuple[float, list[Structure]]:
    """From least squares towards the least largest error, by Lawson's reweighting."""
    weights, tried = np.ones(len(objective.found)), []
    for _ in range(_REWEIGHTINGS):
        misfit = np.abs(objective.gammas(nest)[:, 0, 0] - objective.found.value)
        tried.append((float(misfit.max()), objective, nest))
        if misfit.max() < 1e-9 * objective.found.value.max():
            break
        weights = weights * (misfit / misfit.max() + 0.1)
        objective = objective.reweighted(weights)
        nest = descend(objective, nest, ROUGH)
    error, objective, nest = min(tried, key=lambda entry: entry[0])
    nest = parsimony.without_idle(objective, objective.scored(nest))
    shapes = fitted_structures.ellipsoids(nest)
    return error, fitted_structures.structures(objective, nest, shapes)[1]

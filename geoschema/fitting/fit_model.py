"""`fit`: experimental variograms in, a model out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import note, warn
from geoschema.fitting import cautions, fitted_structures, parsimony
from geoschema.fitting.free_parameters import pose
from geoschema.fitting.lags.semivariances import observe
from geoschema.fitting.lags.variograms import Experimental, Source, gather
from geoschema.fitting.lags.weights import (
    CRESSIE,
    DEFAULT,
    WeightFunction,
    cressie_weights,
    weight_function,
)
from geoschema.fitting.options import Request
from geoschema.fitting.solver.descent import descend
from geoschema.fitting.solver.least_squares import Nest, Problem
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.coefficients import stored
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.fit import AnisotropyName, WeightsName

RangeOption = float | Sequence[float | Sequence[float | None] | None] | None
_MAX_REWEIGHTINGS = 40


def fit(
    experimental: Experimental,
    model: str = "auto",
    *,
    weights: str | WeightFunction = DEFAULT,
    anisotropy: AnisotropyName | None = None,
    rotation: Sequence[float] | Ellipsoid | None = None,
    shared_rotation: bool | None = None,
    max_structures: int | None = None,
    nugget: ArrayLike | str | None = None,
    min_nugget: float | None = None,
    max_nugget: float | None = None,
    sill: float | None = None,
    min_sill: float | None = None,
    max_sill: float | None = None,
    range: RangeOption = None,
    min_range: RangeOption = None,
    max_range: RangeOption = None,
    name: str | None = None,
) -> VariogramModel:
    """Fit a model by weighted least squares, with no starting values.

    experimental: one variogram; or the direct and cross variograms of several variables, in a
        list or as `estimate_all` returns them, for a model with matrix coefficients.
    model: a shape, up to four joined by `+`, `auto` (the best that Evo can hold) or `all`.
        `matern:1.5` fixes a shape's parameter. `max_structures` limits `auto` and `all`.
    weights: `pairs-over-h2`, `pairs`, `equal`, `cressie`, or a function of two arrays, the
        lags' distances and their numbers of pairs.
    anisotropy: `none`, `ranges` (on fixed axes) or `full` (the orientation too). By default,
        the most that the directions determine.
    rotation: the axes for `ranges`, as Evo's (dip_azimuth, dip, pitch) in degrees.
    shared_rotation: whether nested structures have one orientation. By default they do, unless
        separate ones fit much better.
    nugget, sill, range: fix that number; `min_` and `max_` bound it. The sill is the total.
        The nugget may be `"downhole"`. A range, in the unit of the lags, is one number for all,
        or a list with an entry a structure: a number, None, or with `rotation` one for each axis.

    The error, the runners-up and any doubts are in the result's `record.fit`.

    >>> from geoschema import DirectionCurve, ExperimentalVariogram
    >>> curve = DirectionCurve(start=[1, 3, 5, 11], end=[3, 5, 7, 13], num_pairs=[50] * 4,
    ...                        value=[2.888, 3.704, 4.376, 5.0])
    >>> found = ExperimentalVariogram.from_directions([curve], name="Cu", data_variance=5.0)
    >>> fit(found, "spherical")
    <VariogramModel 'Cu model': nugget 2 + spherical 3 (10)>
    """
    request = Request.of(
        model,
        anisotropy,
        rotation=rotation,
        shared_rotation=shared_rotation,
        max_structures=max_structures,
        nugget=nugget,
        min_nugget=min_nugget,
        max_nugget=max_nugget,
        sill=sill,
        min_sill=min_sill,
        max_sill=max_sill,
        range=range,
        min_range=min_range,
        max_range=max_range,
    )
    function = weight_function(weights)
    sources = gather(experimental)
    found = observe(sources, sources[0].distance)
    request = request.suited_to(sources, found)
    problem, nests = _solved(request, pose(request, found, function), cressie=weights == CRESSIE)
    _note_dropped(request, nests[0])
    scheme = cast(WeightsName, weights if isinstance(weights, str) else "function")
    record = cautions.record(request, sources[0], scheme, problem, nests)
    for caution in record.cautions:
        warn(caution)
    return _model(request, sources, problem, nests[0], name)._with_record(fit=record)


def _candidates(request: Request, problem: Problem) -> list[Nest]:
    sharings = request.sharings(problem.layout)
    if request.automatic:
        return parsimony.automatic(problem, request.terms, sharings, request.max_structures)
    return parsimony.named(problem, request.terms, sharings)


def _solved(request: Request, problem: Problem, *, cressie: bool) -> tuple[Problem, list[Nest]]:
    """The chosen nest, then its runners-up, and the problem with the weights that judged them."""
    chosen, *tried = _candidates(request, problem)
    if cressie:
        problem, _ = _reweighted(problem, chosen)
        chosen, *tried = _candidates(request, problem)
        problem, chosen = _reweighted(problem, chosen)
    chosen = parsimony.without_idle(problem, chosen)
    others = cautions.runners_up(problem, chosen, tried)
    if cressie:
        others = [descend(problem, nest) for nest in others]
    return problem, [
        fitted_structures.settled(problem, chosen, keep_order=not request.automatic),
        *others,
    ]


def _reweighted(problem: Problem, nest: Nest) -> tuple[Problem, Nest]:
    """Refit until the model is the one that its own Cressie weights give."""
    weights = cressie_weights(problem.found, problem.gammas(nest))
    for attempt in range(_MAX_REWEIGHTINGS):
        problem = problem.reweighted(weights)
        nest = descend(problem, nest)
        following = cressie_weights(problem.found, problem.gammas(nest))
        if np.allclose(following, weights, rtol=1e-6, atol=0):
            break
        # Half steps end a swing between two models.
        weights = following if attempt < 8 else np.sqrt(weights * following)
    return problem, nest


def _note_dropped(request: Request, chosen: Nest) -> None:
    if request.automatic:
        if not chosen.parts:
            note("every structure fits to zero, which leaves a pure nugget")
        return
    asked, kept = (Counter(t.shape.name for t in terms) for terms in (request.terms, chosen.terms))
    for shape in (asked - kept).elements():
        note(f"one {shape} structure fits to zero, and is dropped")


def _model(
    request: Request, sources: Sequence[Source], problem: Problem, nest: Nest, name: str | None
) -> VariogramModel:
    shapes = fitted_structures.ellipsoids(
        nest, rotation=request.rotation, shared=bool(request.shared_rotation)
    )
    nugget, structures = fitted_structures.structures(problem, nest, shapes)
    fields = _carried(sources) | ({} if name is None else {"name": name})
    model = VariogramModel.from_structures(
        structures, nugget=nugget, distance=sources[0].distance, **fields
    )
    if isinstance(model.sill, float) and (sill := request.sill.clip(model.sill)) != model.sill:
        return model.replace(sill=sill)  # The sum of its parts is a rounding error away.
    return model


def _carried(sources: Sequence[Source]) -> dict[str, Any]:
    """What the model inherits from the experimental variograms."""
    first = sources[0].experimental
    spaces = {source.modelling_space for source in sources}
    fields = {"domain": first.domain, "modelling_space": spaces.pop() if len(spaces) == 1 else None}
    if len(sources) == 1:
        own = {"attribute": first.attribute, "data_variance": first.data_variance}
        return {**fields, **own, "name": f"{first.name} model"}
    names = [source.variable for source in sources if not source.is_cross]
    variances = np.empty((len(names), len(names)))
    for source in sources:
        a, b = source.variables
        variances[a, b] = variances[b, a] = source.experimental.data_variance
    joint = {"variables": names, "data_variance": stored(variances)}
    return {**fields, **joint, "name": f"{', '.join(names)} model"}

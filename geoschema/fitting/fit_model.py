"""`fit`: experimental variograms in, a model out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np

from geoschema.diagnostics.misfit import misfits
from geoschema.errors import note
from geoschema.fitting import fitted_structures
from geoschema.fitting.checks.record import record_of
from geoschema.fitting.choice.candidates import Choice, choose
from geoschema.fitting.guards import guarded
from geoschema.fitting.lag_selection import lags_asked_for, objective_of
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.objective import Nest
from geoschema.fitting.weights import DEFAULT, WeightFunction
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.structure import stored
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.diagnostic import say
from geoschema.options.constraints import ConstraintKeywords, Constraints
from geoschema.options.definition import spelt_out
from geoschema.semivariances.lags import semivariances_of
from geoschema.semivariances.variograms import Experimental, InputVariogram, gather


@spelt_out(ConstraintKeywords)
def fit(
    experimental: Experimental,
    model: str = "auto",
    *,
    weights: str | WeightFunction = DEFAULT,
    angles: str | None = None,
    min_pairs: int | None = None,
    maxlag: float | None = None,
    guards: bool = True,
    source: Any = None,
    name: str | None = None,
    **constraints: Unpack[ConstraintKeywords],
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
    rotation: the axes for `ranges`, as Evo's (dip_azimuth, dip, pitch) in degrees, or in
        the convention that `angles` names, as for `Ellipsoid.from_rotation`.
    shared_rotation: whether nested structures have one orientation. By default they do, unless
        separate ones fit much better.
    nugget, sill, range: fix that number; `min_` and `max_` bound it. The sill is the total.
        The nugget may be `"downhole"`, and the sill `"variance"`. A range, in the unit of the
        lags, is one number for all, or a list with an entry a structure: a number, None, or with
        `rotation` one for each axis.
    min_pairs, maxlag: leave out the lags with fewer pairs, and those at a greater distance.
    guards: False gives plain least squares, even where a thin lag decides it, a direction is given
        up, a range runs away or a structure only follows noise.
    source: the `Samples` of a normal-score variogram, or their file. The model is then turned
        back to their own values; the limits apply to the scores.

    Each direction's error, the runners-up, what the guards did and any doubts are in the result's
    `record.fit`, whose `diagnostics` give each remark a code.

    >>> from geoschema import DirectionCurve, ExperimentalVariogram
    >>> curve = DirectionCurve(start=[1, 3, 5, 11], end=[3, 5, 7, 13], num_pairs=[50] * 4,
    ...                        value=[2.888, 3.704, 4.376, 5.0])
    >>> found = ExperimentalVariogram.from_directions([curve], name="Cu", data_variance=5.0)
    >>> fit(found, "spherical")
    <VariogramModel 'Cu model': nugget 2 + spherical 3 (10)>
    """
    options = FitOptions.of(
        model,
        Constraints.of(constraints),
        angles,
        weights=weights,
        min_pairs=min_pairs,
        maxlag=maxlag,
        guards=guards,
    )
    sources = gather(experimental)
    found = lags_asked_for(options, semivariances_of(sources, sources[0].distance))
    options = options.suited_to(sources, found)
    objective = objective_of(options, found)
    choice = guarded(options, objective, found, sources) if guards else choose(options, objective)
    shapes = fitted_structures.ellipsoids(
        choice.nest,
        rotation=options.rotation,
        shared=options.one_rotation(choice.nest),
        shares=choice.shares if guards else None,
    )
    result = _model(options, sources, choice, shapes, name)
    record = record_of(options, sources, choice, shapes, misfits(result, sources, found))
    if not choice.notes or not options.automatic:
        _note_dropped(options, choice.nest)
    say(record.diagnostics or ())
    result = result._with_record(fit=record)
    if source is None:
        return result
    from geoschema.fitting.from_scores import in_values
    from geoschema.preparation.replay import SampleSource

    return in_values(result, SampleSource(source))


def _note_dropped(options: FitOptions, chosen: Nest) -> None:
    if options.automatic:
        if not chosen.parts:
            note("every structure fits to zero, which leaves a pure nugget")
        return
    asked, kept = (Counter(t.shape.name for t in terms) for terms in (options.terms, chosen.terms))
    for shape in (asked - kept).elements():
        note(f"one {shape} structure fits to zero, and is dropped")


def _model(
    options: FitOptions,
    sources: Sequence[InputVariogram],
    choice: Choice,
    shapes: Sequence[Ellipsoid],
    name: str | None,
) -> VariogramModel:
    nugget, structures = fitted_structures.structures(choice.objective, choice.nest, shapes)
    fields: dict[str, Any] = _carried(sources) | ({} if name is None else {"name": name})
    model = VariogramModel.from_structures(
        structures, nugget=nugget, distance=sources[0].distance, **fields
    )
    if isinstance(model.sill, float) and (sill := options.sill.clip(model.sill)) != model.sill:
        return model.replace(sill=sill)  # The sum of its parts is a rounding error away.
    return model


def _carried(sources: Sequence[InputVariogram]) -> dict[str, Any]:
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

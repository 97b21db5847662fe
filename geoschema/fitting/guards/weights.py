"""No thin lag decides a fit, and no direction is given up for another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geoschema.diagnostics.misfit import TOLERANCE, unexplained_error
from geoschema.errors import FitError
from geoschema.fitting.choice import parsimony
from geoschema.fitting.choice.candidates import Choice, choose, settled
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.descent import descend
from geoschema.fitting.solver.objective import Nest, Objective
from geoschema.fitting.weights import DEFAULT, balanced, steadied
from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.text import counted

# Two curves that are within this share of their level are the same to kriging.
_SAME = 0.05
# Equal shares are tried where a row has under this part of an equal share of the weight, and this
# error besides its noise.
_SLIGHTED, _WORTH_TRYING = 0.25, 0.15
# Equal shares must cut the error of those rows to this part.
_MENDED = 0.7


def despite_thin_lags(options: FitOptions, objective: Objective) -> Choice:
    """The first choice: on all lags, unless the thin ones would change it."""
    found = objective.found
    weights = steadied(found, objective.weights, keep_strays=options.min_pairs is not None)
    thin = weights < objective.weights
    if options.weights != DEFAULT or not thin.any():
        return choose(options, objective)
    kept = weights > 0
    try:
        steady = choose(options, objective.changed(found=found.where(kept), weights=weights[kept]))
    except FitError:
        return choose(options, objective)
    if options.automatic:
        nest = descend(objective, steady.nest)
        nest = settled(options, objective, parsimony.without_idle(objective, nest))
        plain = Choice(objective, nest, tuple(map(objective.scored, steady.others)))
    else:
        plain = choose(options, objective)
    if _gap(objective, plain, steady) <= _SAME:
        return plain
    shortest = np.flatnonzero(thin)[found.distance[thin].argmin()]
    which = f"{counted(int(found.pairs[shortest]), 'pair')} at {found.distance[shortest]:.4g}"
    if (more := int(thin.sum()) - 1) > 0:
        which += f", and {counted(more, 'more lag')}"
    done = "none" if not weights[thin].any() else "less"
    said = f"thin lags ({which}) would have swayed the fit, so they get {done} of the weight"
    return replace(steady, notes=(Diagnostic.note("weights.thin-lags", said, lags=thin.sum()),))


def _gap(objective: Objective, one: Choice, other: Choice) -> float:
    """The largest difference in the nugget or at a lag, as a share of the lags' level."""
    curves = []
    for choice in (one, other):
        basis = objective.basis(choice.nest)
        basis = np.vstack([np.eye(basis.shape[1])[0], basis])
        curves.append(np.tensordot(basis, choice.objective.coefficients(choice.nest), axes=1))
    return float(np.abs((curves[0] - curves[1]) / objective.units).max())


def with_every_direction(options: FitOptions, choice: Choice) -> Choice:
    """Equal shares of the weight, where rows with next to none are missed and need not be."""
    objective, found = choice.objective, choice.objective.found
    if options.weights != DEFAULT:
        return choice
    equal = objective.reweighted(balanced(found, objective.weights))
    shares, fair = _shares(objective), _shares(equal)
    before = row_errors(choice)
    lost = (shares < _SLIGHTED * fair) & (before > _WORTH_TRYING)
    if not lost.any():
        return choice
    shared = choose(options, equal)
    after = row_errors(shared)
    if after[lost].mean() > _MENDED * before[lost].mean():
        return choice
    return choice.then(
        shared,
        "weights.shared",
        f"one direction had {shares.max():.2%} of the weight, and the fit missed "
        f"{counted(int(lost.sum()), 'other')} by up to {before[lost].max():.0%}, so each direction "
        "gets an equal share",
        share=shares.max(),
        error=before[lost].max(),
    )


def _shares(objective: Objective) -> Floats:
    weights = objective.root_weights**2
    return np.array([weights[row].sum() / weights.sum() for row in objective.found.rows()])


def row_errors(choice: Choice) -> Floats:
    """Each row's relative error, less what the scatter of its pairs explains."""
    found, modelled = choice.objective.found, choice.objective.modelled(choice.nest)
    return np.array([unexplained_error(found.where(row), modelled[row]) for row in found.rows()])


def gives_up_a_direction(choice: Choice, other: Choice) -> bool:
    """Whether the choice misses some row widely, and the other follows them all far better."""
    return bool(row_errors(choice).max() > max(TOLERANCE, 2 * row_errors(other).max()))


def judged(
    options: FitOptions, one: Choice, other: Choice
) -> Iterator[tuple[Objective, Nest, Nest]]:
    """An objective and each choice's nest with its error: by the fit's weights, then by equal
    shares, since a change that costs the first nothing may yet give up a direction."""
    own = one.objective
    misfits = [choice.objective.modelled(choice.nest) - own.found.value for choice in (one, other)]
    judges = [own]
    if options.weights == DEFAULT:
        judges.append(own.reweighted(balanced(own.found, own.weights)))
    for judge in judges:
        first, second = (np.square(misfits) @ judge.weights / judge.error_unit).tolist()
        yield judge, replace(one.nest, error=first), replace(other.nest, error=second)

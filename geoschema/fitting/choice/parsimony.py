"""Which nest to keep: a larger one must fit significantly better."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import product

from geoschema.errors import FitError
from geoschema.fitting.choice.significance import (
    CLOSE_ENOUGH,
    criterion,
    fits_better,
    is_significant,
)
from geoschema.fitting.solver.descent import descend, parameter_count
from geoschema.fitting.solver.objective import Nest, Objective, Sharing
from geoschema.fitting.solver.search import Search, improves, lowest
from geoschema.fitting.structure_limits import Term
from geoschema.text import counted

# Unless one more plain structure leaves under this share of the error, no other shape is tried.
_PROMISING = 0.85
_NEARLY_EXACT = 0.02**2

Test = Callable[[Objective, Nest, Nest], bool]


def _parameters(objective: Objective, terms: Iterable[Term], sharing: Sharing) -> int:
    frame = objective.coverage.frame
    parts = tuple(objective.part(term, objective.bounds(term)[0], frame) for term in terms)
    return parameter_count(objective, Nest(parts, sharing))


def _require_lags(objective: Objective, needed: int) -> None:
    if (count := len(objective.found)) < needed:
        simpler = "fewer structures" + ("" if objective.isotropic else ", less anisotropy")
        raise FitError(
            f"{counted(count, 'lag')} with pairs cannot determine {needed} parameters; "
            f"estimate more lags, or fit {simpler} or a fixed nugget"
        )


def _simplest_adequate(objective: Objective, nests: Sequence[Nest], test: Test) -> Nest:
    chosen = nests[0]
    for nest in nests[1:]:
        if test(objective, nest, chosen):
            chosen = nest
    return chosen


def named(
    objective: Objective, terms: Sequence[Term], sharings: Sequence[Sharing], test: Test
) -> list[Nest]:
    """The best nest of these terms, less any that add nothing; then the others that were tried."""
    _require_lags(objective, _parameters(objective, terms, sharings[0]))
    search = Search(objective)
    tried = [search.best(tuple(term.variants[0] for term in terms), s) for s in sharings]
    tried = [_reshaped(search, nest, [term.variants for term in terms]) for nest in tried]
    return [_pruned(search, _simplest_adequate(objective, tried, test)), *tried]


def _pruned(search: Search, nest: Nest) -> Nest:
    # From the end, so that of two alike terms the one named first stays.
    for index in reversed(range(len(nest.parts))):
        rest = nest.without(index)
        smaller = lowest([search.objective.scored(rest), search.best(rest.terms, nest.sharing)])
        if not improves(nest, smaller):
            return _pruned(search, smaller)
    return nest


def _reshaped(search: Search, nest: Nest, choices: Sequence[Sequence[Term]]) -> Nest:
    """The nest with the shape of one structure at a time changed, while that helps."""
    for _ in range(len(nest.parts) + 1):
        starts = [
            nest.without(index).with_part(index, search.like(part, term))
            for index, part in enumerate(nest.parts)
            for term in choices[index]
            if term != part.term
        ]
        if not starts or not improves(changed := search.settle(starts), nest):
            break
        nest = changed
    return nest


def _affordable(objective: Objective, terms: Sequence[Term], sharing: Sharing) -> list[Term]:
    needs = {term: _parameters(objective, [term], sharing) for term in terms}
    _require_lags(objective, min(needs.values()) + any(term.shape.is_bounded for term in terms))
    return [term for term in terms if needs[term] <= len(objective.found)]


def automatic(
    objective: Objective, terms: Sequence[Term], sharings: Sequence[Sharing], max_structures: int
) -> list[Nest]:
    """The best nest that cuts the error enough for its size, then the others that were tried."""
    terms = _affordable(objective, terms, sharings[0])
    search = Search(objective)
    level = [search.best((term,), sharings[0]) for term in terms]
    chosen = min(level, key=lambda nest: criterion(objective, nest))
    tried = list(level)
    for size in range(2, max_structures + 1):
        if chosen.error <= CLOSE_ENOUGH:
            break
        level = grown(search, level, terms, sharings)
        tried += level
        best = [lowest(n for n in level if n.sharing == s) for s in sharings]
        chosen = _simplest_adequate(objective, [chosen, *best], fits_better)
        if len(chosen.parts) < size:
            break
    return [chosen, *tried]


def plainest(
    objective: Objective, terms: Sequence[Term], sharings: Sequence[Sharing], max_structures: int
) -> list[Nest]:
    """As `automatic`, but by the sterner test, which an unusual shape must pass as well."""
    terms = _affordable(objective, terms, sharings[0])
    plain = [term for term in terms if term.is_plain] or terms
    search = Search(objective, patient=False)
    tried = [search.best((term,), sharings[0]) for term in terms]
    level = [nest for nest in tried if nest.terms[0] in plain]
    best = min(tried, key=lambda nest: criterion(objective, nest))
    chosen = _simplest_adequate(objective, [lowest(level), best], is_significant)
    for size in range(2, max_structures + 1):
        if chosen.error <= CLOSE_ENOUGH:
            break
        sharing = chosen.sharing
        level = grown(search, [*level, chosen], plain, [sharing])
        rivals = _rivals(search, lowest(level), terms, sharings[-1], chosen.error)
        tried += level + rivals
        # Each must beat the plainer ones of its own size too, whether or not they were chosen.
        rival = _simplest_adequate(objective, rivals, is_significant)
        chosen = _simplest_adequate(objective, [chosen, rivals[0], rival], is_significant)
        if len(chosen.parts) < size:
            break
    return [descend(objective, chosen), *tried]


def _rivals(
    search: Search, nest: Nest, terms: Sequence[Term], sharing: Sharing, to_beat: float
) -> list[Nest]:
    """The nest of plain shapes, then with any shapes; and the same with separate rotations."""
    nests, rivals = [nest], []
    if sharing != nest.sharing and nest.error > CLOSE_ENOUGH:
        nests.append(search.perturbed(search.settle([replace(nest, sharing=sharing)])))
    for each in nests:
        rivals.append(each)
        if each.error < _PROMISING * to_beat:
            # Beside other structures, a line only stands in for a range that has run away.
            shapes = [t for t in terms if t.shape.is_bounded or each.error < _NEARLY_EXACT]
            rivals.append(_reshaped(search, each, [shapes] * len(each.parts)))
    return rivals


def grown(
    search: Search, level: Sequence[Nest], terms: Sequence[Term], sharings: Sequence[Sharing]
) -> list[Nest]:
    """Nests with one more structure than the best few of `level`, under each way of sharing."""
    size = len(level[0].parts)
    width = 3 if search.objective.isotropic and size == 1 else 1
    larger: list[Nest] = []
    for sharing in sharings:
        # One structure shares everything; several can only come to share less.
        usable = [nest for nest in level if size == 1 or nest.sharing == sharing]
        bases = [replace(nest, sharing=sharing) for nest in sorted(usable, key=lambda n: n.error)]
        found = [
            search.settle(search.additions(base, size, term), finalists=1)
            for base, term in product(bases[:width], terms)
        ]
        found += [search.settle([replace(lowest(larger), sharing=sharing)])] if larger else []
        larger += [*found, _reshaped(search, search.perturbed(lowest(found)), [terms] * (size + 1))]
    return larger


def without_idle(objective: Objective, nest: Nest) -> Nest:
    """The nest less the structures that it does as well without."""
    for index in range(len(nest.parts)):
        if not improves(nest, smaller := objective.scored(nest.without(index))):
            return without_idle(objective, smaller)
    return nest

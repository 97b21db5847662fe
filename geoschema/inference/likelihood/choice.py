"""The axes, and then the simplest nest, that the samples support."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoschema.fitting.structure_limits import FREE, Term
from geoschema.geometry.axes import Floats
from geoschema.inference.domain_shape import Plane, angle_between, plane_of_domain
from geoschema.inference.layout import SampleLayout
from geoschema.inference.likelihood.field import ROUGH, Field
from geoschema.inference.likelihood.maximum import Maximum, maximise
from geoschema.inference.likelihood.nest import ScaledNest, first_guess, nested
from geoschema.inference.likelihood.unknowns import Bounds, Freedom, Unknowns
from geoschema.inference.likelihood.vecchia import Likelihood

# A small survey can afford more neighbours, and gains by them.
_NEIGHBOURS, _IN_SURVEYS, _SMALL, _TERMS = 20, 30, 2000, 5000
# In log-likelihood. A nest that is so much worse is no rival.
_OUT_OF_REACH = 8
# Continuity is expected to be as flat as the domain, to this power.
_LIKE_DOMAIN = 0.8
# The odds that the grades need: for one more structure; for an anisotropy, by the number of
# dimensions, since a map is often isotropic and a deposit seldom; and against a domain's plane.
_FOR_STRUCTURE, _FOR_ANISOTROPY, _AGAINST_SHAPE = 3, {2: 8, 3: 3}, 20_000
SAME_PLANE = 20
"""The degrees within which two planes agree."""
_CHANCE_OF_ANISOTROPY, _CHANCE_OF_STRUCTURE = 0.05, 0.002
# Below this nugget, as a share of the sill, samples with no holes may be of a smooth surface.
_NO_NUGGET = 0.005


@dataclass(frozen=True, eq=False)
class Wanted:
    """What may be fitted. Given `most` structures, `terms` are shapes to try; else the nest."""

    terms: tuple[Term, ...]
    most: int | None
    bounds: Bounds
    freedom: Freedom | None
    ordered: bool
    plane: Plane | None
    every_shape: bool
    may_be_noise: bool


class NestSearch:
    """The `best` of the nests that were `tried` on values of variance 1, in the layout's order.

    The axes are settled first, on the richest nest: `by_grades` has them free, `by_shape` in the
    plane of a flat domain, and `sphere` has none. `advance` is called after each fit.
    """

    def __init__(
        self, layout: SampleLayout, values: Floats, wanted: Wanted, advance: Callable[[], None]
    ) -> None:
        self._layout, self._wanted, self._advance = layout, wanted, advance
        self.tried: list[Maximum] = []
        self.by_shape: Maximum | None = None
        self.sphere: Maximum | None = None
        freedom: Freedom = "none" if len(layout.basis) == 1 else wanted.freedom or "full"
        axes = np.eye(len(layout.basis)) if freedom == "ranges" else layout.frame
        guess = first_guess(axes if wanted.plane is None else wanted.plane.axes)
        field = Field.of(layout, values, ordinary=not all(x.shape.is_bounded for x in wanted.terms))
        guess = self._first_ellipsoid(field, guess, freedom, wanted.bounds)
        self._field = field = field.learnt(guess)
        self.by_grades = best = self._richest(guess, freedom, wanted.bounds)
        if best.unknowns.freedom == "full":
            self.sphere = self._like(best, [best.nest], "none")
            # What is kept for its kriging is not discounted, though what is called established is.
            gain = (self.sphere.cost - best.cost) * field.dispersion
            if wanted.freedom is None and gain < math.log(_FOR_ANISOTROPY[len(axes)]):
                best = self.sphere
            if plane := plane_of_domain(layout):
                bounds = replace(wanted.bounds, flatness=_LIKE_DOMAIN * plane.flatness)
                flat = first_guess(plane.axes, bounds.flatness)
                flat = self._first_ellipsoid(field, flat, "plane", bounds)
                self.by_shape = self._richest(flat, "plane", bounds)
                if self._shape_wins(self.by_shape, best):
                    guess, best = flat, self.by_shape
        self.best = best if wanted.most is None else self._simplest(best, guess)

    @property
    def is_established(self) -> bool:
        """Whether the grades by themselves show an anisotropy."""
        return self.sphere is None or self.by_grades.beats(self.sphere, _CHANCE_OF_ANISOTROPY)

    def without_thirds(self) -> list[ScaledNest]:
        """The ellipsoid as it is found afresh with each third of the holes left out."""
        holes, start = self._layout.holes, first_guess(self._layout.frame)
        if holes is None or holes.max() < 2:
            return []
        fields = (self._field.only(holes % 3 != third) for third in range(3))
        return [
            self._first_ellipsoid(field, start, "full", self._wanted.bounds) for field in fields
        ]

    def _shape_wins(self, by_shape: Maximum, rival: Maximum) -> bool:
        if self.is_established and angle_between(rival.nest.pole, by_shape.nest.pole) < SAME_PLANE:
            return True
        return by_shape.cost < rival.cost + math.log(_AGAINST_SHAPE)

    def _richest(self, guess: ScaledNest, freedom: Freedom, bounds: Bounds) -> Maximum:
        """The nest that was named, or the one that is supple enough to judge the axes by."""
        wanted, terms = self._wanted, self._wanted.terms
        if wanted.most is not None:
            usual = {term.shape.name: term for term in terms}
            nests = [(usual["exponential"], usual["spherical"])[: wanted.most]]
        else:
            nests = [
                tuple(term.variants[k % len(term.variants)] for term in order)
                for order in ([terms, terms[::-1]] if wanted.ordered else [terms])
                for k in range(max((len(term.variants) for term in terms), default=1))
            ]
        guesses = [nested(guess, own) for own in dict.fromkeys(nests)]
        is_small = self._layout.holes is None and len(self._layout.rows) <= _SMALL
        likelihood = self._field.likelihood(guess, _IN_SURVEYS if is_small else _NEIGHBOURS, _TERMS)
        return self._lowest(likelihood, guesses, freedom if terms else "none", bounds)

    def _simplest(self, richest: Maximum, guess: ScaledNest) -> Maximum:
        wanted, nest = self._wanted, richest.nest
        is_surface = self._layout.holes is None and nest.nugget < _NO_NUGGET * nest.sill
        every = wanted.every_shape or is_surface
        singles = [
            (one,) for one in wanted.terms if (every or one.is_plain) and (one,) != nest.terms
        ]
        best = min(richest, self._like(richest, [nested(guess, x) for x in singles]), key=_price)
        first = best.nest.terms[0]
        if wanted.most != 1 and first.shape.name not in ("exponential", "spherical"):
            pairs = [nested(guess, [first, second]) for second in (first, nest.terms[-1])]
            best = min(best, self._like(richest, pairs), key=_price)
        if not wanted.may_be_noise:
            return best
        noise = self._lowest(richest.likelihood, [nested(guess, [])], "none", wanted.bounds)
        rivals = (one for one in self.tried if one.likelihood is noise.likelihood)
        return best if any(one.beats(noise, _CHANCE_OF_STRUCTURE) for one in rivals) else noise

    def _like(
        self, other: Maximum, nests: Sequence[ScaledNest], freedom: Freedom | None = None
    ) -> Maximum:
        """With the same neighbours and priors, so that the costs can be compared."""
        bounds = other.unknowns.bounds if freedom is None else self._wanted.bounds
        # A smooth shape starts far from its best, where the slope says little.
        is_plain = all(term.is_plain for nest in nests for term in nest.terms)
        hopeless = other.cost + _OUT_OF_REACH if is_plain else math.inf
        return self._lowest(
            other.likelihood, nests, freedom or other.unknowns.freedom, bounds, hopeless
        )

    def _lowest(
        self,
        likelihood: Likelihood,
        nests: Sequence[ScaledNest],
        freedom: Freedom,
        bounds: Bounds,
        hopeless: float = math.inf,
    ) -> Maximum:
        found = []
        for nest in nests:
            unknowns = Unknowns(nest, freedom, bounds, ordered=self._wanted.ordered)
            found.append(maximise(likelihood, unknowns, self._field.dispersion, hopeless))
            self._advance()
        self.tried += [one for one in found if one.cost < hopeless]
        return min(found, key=_price)

    def _first_ellipsoid(
        self, field: Field, nest: ScaledNest, freedom: Freedom, bounds: Bounds
    ) -> ScaledNest:
        bounds = replace(bounds, nugget=FREE, sill=FREE)
        unknowns = Unknowns(nest, freedom, bounds, ordered=False, sheared=True)
        self._advance()
        return maximise(field.likelihood(nest, *ROUGH), unknowns, field.dispersion).nest


def _price(fit: Maximum) -> float:
    return fit.cost + math.log(_FOR_STRUCTURE) * len(fit.nest.terms)

"""The axes, and then the simplest nest, that the samples support."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from geoschema.deferred import scipy
from geoschema.fitting.structure_limits import FREE, Term
from geoschema.geometry.axes import Floats
from geoschema.inference.domain_shape import Plane, plane_of_domain
from geoschema.inference.layout import SampleLayout
from geoschema.inference.likelihood.maximum import Maximum, maximise
from geoschema.inference.likelihood.nest import ScaledNest, first_guess, nested
from geoschema.inference.likelihood.unknowns import Bounds, Freedom, Unknowns
from geoschema.inference.likelihood.vecchia import Likelihood, chosen_terms, cost_of_errors

# Neighbours, and terms at most: to find the ellipsoid, and to fit nests.
_ROUGH, _FINE = (10, 2500), (20, 5000)
# How often chance alone may pass for an anisotropy, and for a structure.
_CHANCE_OF_ANISOTROPY, _CHANCE_OF_STRUCTURE = 0.05, 0.002
# The degrees of freedom of the holes' variances, where they differ.
_HOLE_SPREAD = 6
# Continuity is expected to be as flat as the domain to this power. The grades overrule the
# domain's plane if their own is more likely by the second, in log-likelihood.
_LIKE_DOMAIN, _OVERRULES = 0.8, 12
_AIC = attrgetter("aic")


@dataclass(frozen=True, eq=False)
class Wanted:
    """What may be fitted. Given `most` structures, `terms` are shapes to try; else the nest."""

    terms: tuple[Term, ...]
    most: int | None
    bounds: Bounds
    freedom: Freedom | None
    ordered: bool
    plane: Plane | None


class NestSearch:
    """The `best` of the nests that were `tried` on values of variance 1, in the layout's order.

    `advance` is called after each fit.
    """

    def __init__(
        self, layout: SampleLayout, values: Floats, wanted: Wanted, advance: Callable[[], None]
    ) -> None:
        self._layout, self._values, self._wanted, self._advance = layout, values, wanted, advance
        self._ordinary = not all(term.shape.is_bounded for term in wanted.terms)
        self._spread, self._dispersion = math.inf, 1.0
        self.tried: list[Maximum] = []
        freedom: Freedom = "none" if len(layout.basis) == 1 else wanted.freedom or "full"
        axes = np.eye(len(layout.basis)) if freedom == "ranges" else layout.frame
        start = first_guess(axes if wanted.plane is None else wanted.plane.axes)
        guess = self._first_ellipsoid(start, freedom, wanted.bounds, learn=True)
        self.by_grades = best = self._richest(guess, freedom, wanted.bounds)
        self.plane = plane_of_domain(layout) if freedom == "full" and wanted.terms else None
        self.by_shape: Maximum | None = None
        if self.plane is not None:
            bounds = replace(wanted.bounds, flatness=_LIKE_DOMAIN * self.plane.flatness)
            flat = self._first_ellipsoid(first_guess(self.plane.axes, bounds.flatness), "plane", bounds)
            self.by_shape = self._richest(flat, "plane", bounds)
            if self.by_shape.misfit < best.misfit + _OVERRULES:
                guess, best = flat, self.by_shape
        if best.unknowns.freedom == "full" and wanted.freedom is None:
            sphere = self._like(best, [best.nest], "none")
            best = best if _beats(best, sphere, _CHANCE_OF_ANISOTROPY) else sphere
        self.best = best if wanted.most is None else self._simplest(best, guess)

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
        return self._lowest(self._likelihood(guess, *_FINE), guesses, freedom if terms else "none", bounds)

    def _simplest(self, richest: Maximum, guess: ScaledNest) -> Maximum:
        singles = [nested(guess, [term]) for term in self._wanted.terms if (term,) != richest.nest.terms]
        best = min(richest, self._like(richest, singles), key=_AIC)
        if self._wanted.bounds.nugget.high < math.inf:
            return best
        noise = self._like(richest, [nested(guess, [])], "none")
        return best if _beats(best, noise, _CHANCE_OF_STRUCTURE, extra=2) else noise

    def _like(self, other: Maximum, nests: Sequence[ScaledNest], freedom: Freedom | None = None) -> Maximum:
        """With the same neighbours and priors, so that the costs can be compared."""
        bounds = other.unknowns.bounds if freedom is None else self._wanted.bounds
        return self._lowest(other.likelihood, nests, freedom or other.unknowns.freedom, bounds)

    def _lowest(
        self, likelihood: Likelihood, nests: Sequence[ScaledNest], freedom: Freedom, bounds: Bounds
    ) -> Maximum:
        for nest in nests:
            unknowns = Unknowns(nest, freedom, bounds, ordered=self._wanted.ordered)
            self.tried.append(maximise(likelihood, unknowns, self._dispersion))
            self._advance()
        lowest: Maximum = min(self.tried[-len(nests) :], key=_AIC)
        return lowest

    def _likelihood(self, nest: ScaledNest, neighbours: int, most: int, shift: float = 0) -> Likelihood:
        layout, targets = self._layout, chosen_terms(len(self._values), most)
        leading = nest.transforms[nest.contributions.argmax()]
        searched = np.einsum("ni,ai->na", layout.searched, leading)
        kinds = {"ordinary": self._ordinary, "holes": layout.holes, "spread": self._spread}
        return Likelihood(layout.coords, self._values - shift, searched, targets, neighbours, **kinds)

    def _first_ellipsoid(
        self, nest: ScaledNest, freedom: Freedom, bounds: Bounds, *, learn: bool = False
    ) -> ScaledNest:
        bounds = replace(bounds, nugget=FREE, sill=FREE)
        for _ in range(3):
            likelihood, before = self._likelihood(nest, *_ROUGH), nest
            if learn:
                self._learn(likelihood, nest)
            unknowns = Unknowns(nest, freedom, bounds, ordered=False, sheared=True)
            nest = maximise(likelihood, unknowns, self._dispersion).nest
            self._advance()
            # Neighbours that were found in a very different ellipsoid are found again.
            if np.linalg.cond(nest.transforms[0] @ np.linalg.inv(before.transforms[0])) < 6:
                break
        if learn:
            errors = self._learn(likelihood, nest)
            if not self._ordinary:
                # The likeliest mean, in which a cluster of samples counts for little more than one.
                slopes = errors - self._likelihood(before, *_ROUGH, shift=1)(nest).residuals
                self._values = self._values - (errors * slopes).sum() / (slopes * slopes).sum()
        return nest

    def _learn(self, likelihood: Likelihood, nest: ScaledNest) -> Floats:
        """From the errors of kriging: whether holes differ in variance, and how heavy tails are."""
        errors, groups = likelihood(nest).residuals, likelihood.groups
        unit = errors / np.sqrt(np.mean(errors * errors))
        spreads = [math.inf] if self._layout.holes is None else [math.inf, _HOLE_SPREAD]
        self._spread = likelihood.spread = min(spreads, key=lambda x: cost_of_errors(unit, groups, x)[0])
        squares = unit * unit * cost_of_errors(unit, groups, self._spread)[1]
        self._dispersion = max(1.0, float(squares.var() / squares.mean() ** 2 / 2))
        return errors


def _beats(larger: Maximum, smaller: Maximum, chance: float, extra: float | None = None) -> bool:
    """The likelihood-ratio test, for so many `extra` numbers."""
    extra = extra or max(1, larger.unknowns.count - smaller.unknowns.count)
    return bool(2 * (smaller.cost - larger.cost) > scipy.special.chdtri(extra, chance))

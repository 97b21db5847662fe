"""From an isotropic guess to the simplest nest that the samples support."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from geoschema.deferred import scipy
from geoschema.fitting.structure_limits import FREE, Term
from geoschema.geometry.axes import Floats
from geoschema.inference.layout import SampleLayout
from geoschema.inference.likelihood.maximum import Maximum, information, maximise
from geoschema.inference.likelihood.nest import ScaledNest, first_guess, grown, nested
from geoschema.inference.likelihood.unknowns import Bounds, Freedom, Unknowns
from geoschema.inference.likelihood.vecchia import Likelihood, chosen_terms

# Neighbours, and terms at most: to find the ellipsoid, to compare nests, and to finish the best.
_ROUGH, _USUAL, _FINE = (10, 2500), (20, 4000), (30, 10_000)
# How often chance alone may pass for an anisotropy, and for a structure.
_CHANCE_OF_ANISOTROPY, _CHANCE_OF_STRUCTURE = 0.05, 0.002
# Only after a structure has lowered the AIC by this much is yet another tried.
_DECISIVE = 10
_AIC = attrgetter("aic")


@dataclass(frozen=True, eq=False)
class Wanted:
    """What may be fitted. Given `most` structures, `terms` are shapes to try; else the nest."""

    terms: tuple[Term, ...]
    most: int | None
    bounds: Bounds
    freedom: Freedom | None
    ordered: bool


@dataclass(frozen=True, eq=False)
class Finished:
    """A maximum, the covariance of its vector, and the size of the likelihood that gave them."""

    maximum: Maximum
    covariance: Floats
    neighbours: int
    terms: int


class NestSearch:
    """The `best` of the nests that were `tried` on values of variance 1, in the layout's order.

    `advance` is called after each fit.
    """

    def __init__(
        self, layout: SampleLayout, values: Floats, wanted: Wanted, advance: Callable[[], None]
    ) -> None:
        self._layout, self._values, self._wanted, self._advance = layout, values, wanted, advance
        self._ordinary = not all(term.shape.is_bounded for term in wanted.terms)
        freedom = "none" if len(layout.basis) == 1 else wanted.freedom or "full"
        self._guess = self._first_ellipsoid(freedom)
        if not self._ordinary:
            self._values = values - self._mean(self._guess)
        self._usual = self._likelihood(self._guess, *_USUAL)
        self._dispersion = _dispersion(self._usual, self._guess)
        self.tried: list[Maximum] = []
        self.best = self._named(freedom) if wanted.most is None else self._automatic(freedom)

    def finished(self, maximum: Maximum) -> Finished:
        """Refitted with more terms and neighbours, and those found in its own ellipsoid."""
        nest = maximum.nest
        # The terms of a subset have few pairs in common, so more neighbours would cost much memory.
        neighbours = _FINE[0] if len(self._values) <= 2 * _FINE[1] else _USUAL[0]
        likelihood = self._likelihood(nest if nest.terms else self._guess, neighbours, _FINE[1])
        unknowns = self._unknowns(nest, maximum.unknowns.freedom)
        final = maximise(likelihood, unknowns, self._dispersion)
        curvature = information(likelihood, unknowns, final.vector, self._dispersion)
        self._advance()
        covariance = np.asarray(np.linalg.inv(curvature), dtype=float)
        return Finished(final, covariance, likelihood.neighbours, likelihood.terms)

    def _named(self, freedom: Freedom) -> Maximum:
        terms, wanted = self._wanted.terms, self._wanted
        orders = [terms, terms[::-1]] if wanted.ordered else [terms]
        nests = dict.fromkeys(
            tuple(term.variants[k % len(term.variants)] for term in order)
            for order in orders
            for k in range(max((len(term.variants) for term in terms), default=1))
        )
        best = self._lowest(
            [nested(self._guess, own) for own in nests], freedom if terms else "none"
        )
        return self._sphere_as_good_as(best) or best

    def _automatic(self, freedom: Freedom) -> Maximum:
        singles = [nested(self._guess, [term]) for term in self._wanted.terms]
        best, noise = self._lowest(singles, freedom), None
        if self._wanted.bounds.nugget.high == math.inf:
            noise = self._lowest([nested(self._guess, [])], "none")
            if not _beats(best, noise, _CHANCE_OF_STRUCTURE, extra=2):
                return noise
        gain = math.inf
        while gain > _DECISIVE and len(best.nest.terms) < (self._wanted.most or 0):
            nest = best.nest.longest_first() if freedom == "full" else best.nest
            larger = self._lowest(grown(nest, self._wanted.terms), freedom)
            gain, best = best.aic - larger.aic, min(best, larger, key=_AIC)
        if sphere := self._sphere_as_good_as(best):
            best = min(self._lowest(singles, "none"), sphere, key=_AIC)
        return best if noise is None or _beats(best, noise, _CHANCE_OF_STRUCTURE) else noise

    def _sphere_as_good_as(self, best: Maximum) -> Maximum | None:
        if best.unknowns.freedom != "full" or self._wanted.freedom is not None:
            return None
        sphere = self._lowest([best.nest], "none")
        return None if _beats(best, sphere, _CHANCE_OF_ANISOTROPY) else sphere

    def _lowest(self, nests: Sequence[ScaledNest], freedom: Freedom) -> Maximum:
        for nest in nests:
            self.tried.append(
                maximise(self._usual, self._unknowns(nest, freedom), self._dispersion)
            )
            self._advance()
        lowest: Maximum = min(self.tried[-len(nests) :], key=_AIC)
        return lowest

    def _unknowns(self, nest: ScaledNest, freedom: Freedom) -> Unknowns:
        return Unknowns(nest, freedom, self._wanted.bounds, ordered=self._wanted.ordered)

    def _likelihood(
        self, nest: ScaledNest, neighbours: int, most: int, shift: float = 0
    ) -> Likelihood:
        layout, targets = self._layout, chosen_terms(len(self._values), most)
        leading = nest.transforms[nest.contributions.argmax()]
        searched = np.einsum("ni,ai->na", layout.searched, leading)
        values = self._values - shift
        return Likelihood(
            layout.coords, values, searched, targets, neighbours, ordinary=self._ordinary
        )

    def _first_ellipsoid(self, freedom: Freedom) -> ScaledNest:
        nest = first_guess(len(self._layout.basis))
        bounds = replace(self._wanted.bounds, nugget=FREE, sill=FREE)
        freedom = "metric" if freedom == "full" else freedom
        for _ in range(3):
            likelihood, before = self._likelihood(nest, *_ROUGH), nest
            unknowns = Unknowns(nest, freedom, bounds, ordered=False)
            nest = maximise(likelihood, unknowns, _dispersion(likelihood, nest)).nest
            self._advance()
            # Neighbours that were found in a very different ellipsoid are found again.
            if np.linalg.cond(nest.transforms[0] @ np.linalg.inv(before.transforms[0])) < 6:
                break
        return nest

    def _mean(self, nest: ScaledNest) -> float:
        """The most likely mean, in which a cluster of samples counts for little more than one."""
        errors, shifted = (self._likelihood(nest, *_ROUGH, mean)(nest).residuals for mean in (0, 1))
        slopes = errors - shifted
        return float((errors * slopes).sum() / (slopes * slopes).sum())


def _beats(larger: Maximum, smaller: Maximum, chance: float, extra: float | None = None) -> bool:
    """The likelihood-ratio test, for so many `extra` numbers."""
    extra = extra or max(1, larger.unknowns.count - smaller.unknowns.count)
    return bool(2 * (smaller.cost - larger.cost) > scipy.special.chdtri(extra, chance))


def _dispersion(likelihood: Likelihood, nest: ScaledNest) -> float:
    """How much more a squared kriging error varies than it would if the values were normal."""
    squares = likelihood(nest).residuals ** 2
    return max(1.0, float(squares.var() / squares.mean() ** 2 / 2))

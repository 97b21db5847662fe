"""The numbers of a nest that are sought, their bounds, and what is believed of them beforehand.

Values have variance 1 here, and lengths are shares of the samples' longest extent.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geoschema.fitting.structure_limits import FREE, Limits
from geoschema.geometry.axes import Floats
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.objects.model.shapes.shape import UNSTABLE, is_smooth
from geoschema.options.constraints import AnisotropyName

Freedom = Literal["none", "ranges", "plane", "full"]
"""As `fit`'s anisotropy. In a `plane`, the axes turn only about the last, which is the shortest."""

HIGHEST_SILL = 1.2
LEAST_CONTRIBUTION = 1e-4
# Prior standard deviations of logarithms: of a range about the mean of its ellipsoid's, of that
# anisotropy between structures, of a range beyond half the extent, and of the sill.
_ANISOTROPY, _UNLIKE, _BEYOND, _SILL = 0.55, 0.3, 0.5, 0.15
# The first of those has tails as heavy as Student's t: a seam may be 100 times as long as thick.
_TAILS = 6
# In a flat domain they are of the ratios of ranges across its plane, and within it.
_ACROSS, _ALONG = 0.25, 0.4
# A nugget of 0 makes kriging trust every assay, so it must be shown and not merely allowed: the
# prior on it rises from the first of these to about the second.
_NUGGETS = (0.01, 0.3)


@dataclass(frozen=True)
class Bounds:
    """The user's limits, and the shortest range that the samples could show."""

    nugget: Limits
    sill: Limits
    shortest: float
    flatness: float = 0.0
    """The logarithm of how many times shorter the last axis is expected to be than the others."""

    def of_range(self, asked: Limits) -> tuple[float, float]:
        """A limit that the user gave overrules ours."""
        high = asked.high if asked.high < math.inf else max(1.0, asked.low)
        return asked.low or min(self.shortest, high), high

    @property
    def of_sill(self) -> tuple[float, float]:
        ours = HIGHEST_SILL * max(1.0, self.sill.low, self.nugget.low)
        return self.sill.low, self.sill.high if self.sill.high < math.inf else ours


class Unknowns:
    """Maps a vector to a nest like `guess`.

    Before the fixed ones are taken out, the vector holds the nugget, the logarithms of the
    contributions and of the ranges, the shapes' parameters, and a turn of the axes. One
    `sheared` structure has a shear in place of the turn, with which it can leave a sphere.
    """

    def __init__(
        self,
        guess: ScaledNest,
        freedom: Freedom,
        bounds: Bounds,
        *,
        ordered: bool,
        sheared: bool = False,
    ) -> None:
        self.guess, self.freedom, self.bounds, self._ordered = guess, freedom, bounds, ordered
        size = len(guess.axes)
        self._width = 1 if freedom == "none" else size
        self._turning = {"plane": 2, "full": size}.get(freedom, 0)
        self._upper, self._sheared = (
            np.triu_indices(self._turning, 1),
            sheared and self._turning > 1,
        )
        # Without a little nugget, a smooth shape makes kriging unstable.
        stable = UNSTABLE if any(is_smooth(x.shape.name, x.parameter) for x in guess.terms) else 0.0
        rows = [
            (guess.nugget, bounds.nugget.clip(stable), min(bounds.nugget.high, bounds.of_sill[1]))
        ]
        rows += [tuple(np.log([c, LEAST_CONTRIBUTION, 1e4])) for c in guess.contributions]
        for term, ranges in zip(guess.terms, guess.ranges, strict=True):
            lengths = np.log(ranges).mean(keepdims=True) if freedom == "none" else np.log(ranges)
            limits = [np.log(bounds.of_range(axis)) for axis in term.ranges]
            rows += [(length, *ends) for length, ends in zip(lengths, limits, strict=False)]
        for term, parameter in zip(guess.terms, guess.parameters, strict=True):
            ends = (term.searched.low, term.searched.high) if term.fits_parameter else None
            rows.append((parameter, *(ends or (parameter, parameter))))
        rows += [(0.0, -4.0, 4.0)] * len(self._upper[0])
        first, low, high = np.array(rows).T
        self._whole, self._free = np.clip(first, low, high), low < high
        self.start, self._low, self._high = (x[self._free] for x in (self._whole, low, high))

    @property
    def anisotropy(self) -> AnisotropyName:
        return "full" if self.freedom == "plane" else self.freedom

    @property
    def count(self) -> float:
        """The free numbers. A later structure's ratios count half, since the prior ties them."""
        return len(self.start) - max(0, len(self.guess.terms) - 1) * (self._width - 1) / 2

    def clipped(self, vector: Floats) -> Floats:
        return np.clip(vector, self._low, self._high)

    def _parts(self, vector: Floats) -> tuple[float, Floats, Floats, Floats, Floats]:
        whole, count = self._whole.copy(), len(self.guess.terms)
        whole[self._free] = vector
        end = 1 + count * (1 + self._width)
        lengths = whole[1 + count : end].reshape(count, self._width)
        amounts = np.exp(np.minimum(whole[1 : 1 + count], 50))
        return whole[0], amounts, lengths, whole[end : end + count], whole[end + count :]

    def nest(self, vector: Floats) -> ScaledNest:
        nugget, contributions, lengths, parameters, turn = self._parts(vector)
        axes, one = self.guess.axes, np.eye(len(self.guess.axes))
        ranges = np.exp(lengths) * np.ones(len(axes))
        half = 0 * one
        half[self._upper] = turn / 2
        if self._sheared:
            stretches, vectors = np.linalg.eigh(half + half.T)
            sheared = vectors * np.exp(stretches) @ vectors.T @ (axes / ranges.T)
            _, inverses, turned = np.linalg.svd(sheared[: self._turning], full_matrices=False)
            axes = np.vstack([turned[::-1], axes[self._turning :]])
            ranges[0, : self._turning] = 1 / inverses[::-1]
        elif len(turn):
            # Cayley's form of a rotation.
            axes = np.linalg.solve(one - half + half.T, one + half - half.T) @ axes
        if self.freedom == "plane":
            ranges[:, 2] = ranges.min(axis=1)
        return ScaledNest(self.guess.terms, float(nugget), contributions, ranges, axes, parameters)

    def slack(self, vector: Floats) -> Floats:
        """How far the vector is from each of its limits: nowhere below 0, if it is allowed."""
        nugget, contributions, lengths, *_ = self._parts(vector)
        slack = [vector - self._low, self._high - vector]
        if self.guess.is_bounded:
            (low, high), sill = self.bounds.of_sill, nugget + contributions.sum()
            slack.append(np.array([sill - low * (1 - 1e-6), high * (1 + 1e-6) - sill]))
        if self._ordered and len(lengths) > 1:
            # Ranges rise from structure to structure, and fall from the major axis to the minor.
            slack.append(np.diff(lengths, axis=0).ravel())
            if self._turning:
                slack.append(-np.diff(lengths, axis=1).ravel())
        elif self.freedom == "plane":
            slack.append((lengths[:, :2] - lengths[:, 2:]).ravel())
        return np.concatenate(slack)

    def prior_residuals(self, nest: ScaledNest) -> Floats:
        """How far the nest is from the mode of each prior, in standard deviations."""
        if not nest.terms:
            return np.zeros(0)
        lengths = np.log(nest.ranges)
        ratios = lengths - lengths.sum(axis=1, keepdims=True) / lengths.shape[1]
        common = ratios.sum(axis=0) / len(ratios)
        beyond = np.maximum(lengths + math.log(2), 0)
        parts = [(ratios - common) / _UNLIKE, beyond / _BEYOND]
        if flatness := self.bounds.flatness:
            across = common[:2].mean() - common[2] - flatness
            parts.append(np.array([across / _ACROSS, (common[0] - common[1]) / _ALONG]))
        else:
            spread = (common @ common) / _ANISOTROPY**2 / _TAILS + 1e-12
            parts.append(common * math.sqrt(math.log1p(spread) / spread) / _ANISOTROPY)
        parts.append(np.sqrt([math.log1p(_NUGGETS[1] / (_NUGGETS[0] + max(nest.nugget, 0)))]))
        if nest.is_bounded and self.bounds.sill == FREE:
            parts.append(np.log([nest.sill]) / _SILL)
        return np.concatenate(parts, axis=None)

    def penalty(self, nest: ScaledNest) -> float:
        """Minus the logarithm of the prior."""
        return float((self.prior_residuals(nest) ** 2).sum()) / 2

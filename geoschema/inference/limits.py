"""The shapes and limits that were asked for, between the user's units and the likelihood's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geoschema.errors import FitError, OptionError
from geoschema.fitting.options import FitOptions
from geoschema.fitting.structure_limits import ALL, FREE, Limits, Term
from geoschema.geometry.ellipsoid import Ellipsoid, longest_first
from geoschema.inference.domain_shape import Plane
from geoschema.inference.layout import SampleLayout
from geoschema.inference.likelihood.choice import Wanted
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.likelihood.unknowns import Bounds
from geoschema.objects.model.shapes.shape import UNSTABLE, is_smooth
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel


@dataclass(frozen=True, eq=False)
class ModelLimits:
    """`nugget` and `sill` stand for those of the `options`, which may be words."""

    options: FitOptions
    nugget: Limits
    sill: Limits
    layout: SampleLayout

    def __post_init__(self) -> None:
        terms, size = self.options.terms, len(self.layout.basis)
        if self.nugget.low > self.sill.high or (terms and self.nugget.low == self.sill.high):
            raise OptionError(
                f"a nugget of {self.nugget.low:g} leaves no room in a sill of {self.sill.high:g}"
            )
        if not terms and (self.nugget.high < self.sill.low or not self.nugget.high):
            raise OptionError("a pure nugget is its own sill, which must be above 0")
        if self.options.plane and size < 3:
            raise FitError("--plane-dip needs samples that are spread in three dimensions")
        for term in () if self.options.automatic else terms:
            if (most := term.shape.max_dimension) < size:
                raise FitError(f"{term} is valid up to {most:g}-D, and the samples are {size}-D")
            if not term.shape.is_bounded and self.sill != FREE:
                raise FitError(
                    f"{term} has no sill to fix or bound; choose a shape that levels off"
                )

    @property
    def bind_variances(self) -> bool:
        return (self.nugget, self.sill) != (FREE, FREE)

    @property
    def bind_ranges(self) -> bool:
        return any(limits != FREE for term in self.options.terms for limits in term.ranges)

    def of_ranges(self, structure: int) -> tuple[Limits, ...]:
        return self.options.terms[0 if self.options.automatic else structure].ranges

    def wanted(self, variance: float | None) -> Wanted:
        """For values of this variance, or with None for scores, which no nugget or sill binds."""
        options, layout, plane = self.options, self.layout, self.options.plane
        terms = [self._scaled(term) for term in options.terms if self._may_try(term)]
        nugget, sill = (
            _over(one, variance) if variance else FREE for one in (self.nugget, self.sill)
        )
        return Wanted(
            terms=tuple(terms),
            most=options.max_structures if options.automatic else None,
            bounds=Bounds(nugget, sill, layout.closest / layout.extent),
            freedom="ranges" if options.rotation else "plane" if plane else options.anisotropy,
            ordered=len({term.ranges for term in terms}) < 2,
            plane=Plane(plane.axes @ layout.basis.T) if plane else None,
            may_be_noise=self.nugget.high == FREE.high,
            every_shape=options.model == ALL,
        )

    def model(self, nest: ScaledNest, variance: float) -> VariogramModel:
        """The nest in the samples' units."""
        structures = []
        for k, ellipsoid in enumerate(self._ellipsoids(nest)):
            shape, amount = nest.terms[k].shape, nest.contributions[k] * variance
            own = {shape.parameter.name: nest.parameters[k]} if shape.parameter else {}
            structures.append(
                Structure.create(shape.name, contribution=amount, range=ellipsoid, **own)
            )
        return VariogramModel.from_structures(structures, nugget=nest.nugget * variance)

    def met(self, model: VariogramModel) -> VariogramModel:
        """With the nugget and sill inside their limits to the last digit, which no search is.

        A smooth shape gets the little nugget that keeps kriging stable, unless that is forbidden.
        """
        amounts = np.array([structure.contribution for structure in model.structures])
        if not len(amounts):
            return model.replace(nugget=self.nugget.clip(self.sill.clip(_number(model.sill))))
        nugget = _number(model.nugget)
        nugget = nugget if nugget > 1e-9 * amounts.sum() else 0.0
        if any(is_smooth(one.shape, *one.parameters.values()) for one in model.structures):
            nugget = max(nugget, 2 * UNSTABLE * float(amounts.sum()))
        nugget = self.nugget.clip(nugget)
        sill = self.sill.clip(nugget + float(amounts.sum()))
        amounts *= (sill - nugget) / amounts.sum()
        structures = [
            structure.replace(contribution=amount)
            for structure, amount in zip(model.structures, amounts.tolist(), strict=True)
        ]
        return model.replace(nugget=nugget, structures=structures, sill=sill)

    def _may_try(self, term: Term) -> bool:
        valid = term.shape.is_bounded and term.shape.max_dimension >= len(self.layout.basis)
        return valid or not self.options.automatic

    @property
    def _spanned(self) -> list[int]:
        """Which of an ellipsoid's three axes the rows of the layout's basis stand for."""
        basis, rotation = self.layout.basis, self.options.rotation
        if rotation is None:
            return list(range(len(basis)))
        return [int(axis) for axis in np.abs(basis @ rotation.axes.T).argmax(axis=1)]

    def _scaled(self, term: Term) -> Term:
        ranges = tuple(_over(term.ranges[axis], self.layout.extent) for axis in self._spanned)
        return replace(term, ranges=ranges)

    def _ellipsoids(self, nest: ScaledNest) -> list[Ellipsoid]:
        """An axis along which the samples are not spread repeats the shortest range."""
        options, found = self.options, []
        nest = nest if options.rotation or not nest.terms else nest.longest_first()
        for k, measured in enumerate(nest.ranges * self.layout.extent):
            ranges = np.full(3, measured.min())
            ranges[self._spanned] = measured
            limits = self.of_ranges(k)
            found.append([_at_limit(*both) for both in zip(ranges.tolist(), limits, strict=True)])
        if options.rotation is not None:
            return [replace(options.rotation, ranges=(a, b, c)) for a, b, c in found]
        if all(min(ranges) == max(ranges) for ranges in found):
            return [Ellipsoid(ranges) for ranges in found]
        axes = (nest.axes @ self.layout.basis)[:2]
        turned = [Ellipsoid.from_axes(_falling(ranges), axes) for ranges in found]
        return turned if options.shared_rotation else [*map(longest_first, turned)]


def _number(amount: object) -> float:
    assert isinstance(amount, float)
    return amount


def _over(limits: Limits, unit: float) -> Limits:
    return Limits(limits.low / unit, limits.high / unit)


def _at_limit(length: float, limits: Limits) -> float:
    near = [end for end in (limits.low, limits.high) if abs(end - length) < 1e-6 * length]
    return near[0] if near else limits.clip(length)


def _falling(ranges: list[float]) -> list[float]:
    """Ranges that a search held in order, without the rise that its tolerance allows."""
    least: list[float] = np.minimum.accumulate(ranges).tolist()
    return least if np.allclose(least, ranges, rtol=1e-3, atol=0) else ranges

"""Where a model's axes came from, and how far they can be trusted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from geoschema.geometry.axes import AXES, Floats, direction_angles
from geoschema.inference.domain_shape import angle_between
from geoschema.inference.likelihood.choice import SAME_PLANE
from geoschema.inference.likelihood.maximum import Maximum
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.selection import Selection
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.inference import AxesSource, IntervalRecord

# The logarithm of the odds at which the grades are said to disagree with the shape.
_DISSENT = 2
# The degrees by which an axis may be off before it is called undetermined.
_VAGUE = 30.0


def axes_source(selection: Selection) -> AxesSource | None:
    unknowns = selection.chosen.unknowns
    if selection.model.is_isotropic:
        return None
    return (
        "grades" if unknowns.freedom == "full" else "shape" if unknowns.bounds.flatness else "user"
    )


def orientation(selection: Selection, *, supported: bool) -> Iterator[IntervalRecord | Diagnostic]:
    """Unless pairs of holes have `supported` the long ranges, the grades establish no axes."""
    search, source, layout = selection.search, axes_source(selection), selection.limits.layout
    if source is None:
        if search.sphere is not None and selection.model.structures:
            said = "the samples show no anisotropy beyond chance, so the model is isotropic"
            yield Diagnostic.note("anisotropy.none", said)
        return
    if selection.chosen.unknowns.freedom == "ranges":
        return
    if search.by_shape is not None and (source == "shape" or search.is_established):
        yield _of_planes(selection, search.by_shape)
    count = 3 if len(layout.basis) == 3 and source != "user" else 1
    if source == "grades" and not (supported and search.is_established):
        yield Diagnostic.undetermined(
            "anisotropy.not-established",
            "this anisotropy is the likeliest, but is not established, so its axes may lie "
            "anywhere; if the geology shows them, give --plane-dip or --rotation",
        )
        yield from (
            IntervalRecord(name=f"{x} axis", value=0.0, low=0.0, high=90.0) for x in AXES[:count]
        )
        return
    named = dict(zip(AXES[:count], _errors(selection).tolist(), strict=False))
    for name, angle in named.items():
        yield IntervalRecord(name=f"{name} axis", value=0.0, low=0.0, high=angle)
    if vague := [name for name, angle in named.items() if angle > _VAGUE]:
        worst = max(named.values())
        said = f"by the grades alone, the {axes_named(vague)} may be off by {worst:.0f}°"
        yield Diagnostic.undetermined(
            "axes.uncertain", f"{said}; --rotation fixes the axes", angle=worst
        )


def _errors(selection: Selection) -> Floats:
    """The angle within which each axis lies nine times in ten."""
    chosen, search = selection.chosen, selection.search
    axes = chosen.nest.longest_first().axes

    def turns(nests: list[ScaledNest]) -> Floats:
        # Where two ranges may change places, so may their axes.
        turned = np.reshape([nest.longest_first().axes for nest in nests], (-1, *axes.shape))
        angles: Floats = np.degrees(np.arccos(np.abs((turned * axes).sum(axis=2)).clip(max=1)))
        return angles

    others = np.zeros((0, len(axes)))
    if chosen.unknowns.freedom == "full":
        # A few holes can make a sharp peak of likelihood, which only leaving them out shows up.
        others = turns(search.without_thirds())
    elif search.by_shape is not None:
        # The shape is sure of itself. How far the grades may depart from it, only they can say.
        others = np.full((1, 3), np.quantile(turns(search.by_grades.draws)[:, 2], 0.9))
    errors: Floats = np.max([np.quantile(turns(chosen.draws), 0.9, axis=0), *others], axis=0)
    return errors


def _of_planes(selection: Selection, by_shape: Maximum) -> Diagnostic:
    basis, by_grades = selection.limits.layout.basis, selection.search.by_grades
    poles = [one.nest.pole @ basis for one in (by_shape, by_grades)]
    (facing, dip), (own_facing, own_dip) = map(_dip_of, poles)
    apart, of_domain = angle_between(*poles), f"the domain dips {dip:.0f}° towards {facing:03.0f}"
    dissent = selection.search.is_established and by_shape.cost > by_grades.cost + _DISSENT
    if axes_source(selection) == "shape" and (apart < SAME_PLANE or not dissent):
        view = f"agree within {apart:.0f}°" if apart < SAME_PLANE else "show no better plane"
        said = f"the axes follow the shape: {of_domain}, and the grades {view}"
        return Diagnostic.note("axes.from-shape", said, dip_azimuth=facing, dip=dip, angle=apart)
    if axes_source(selection) == "shape":
        taken, other = "shape, as the grades are too weak to overrule it", (own_facing, own_dip)
    else:
        taken, other = "grades", (facing, dip)
    return Diagnostic.caution(
        "axes.disagree",
        f"{of_domain}, but the grades suggest a plane that dips {own_dip:.0f}° towards "
        f"{own_facing:03.0f}; the axes follow the {taken}, and --plane-dip {other[0]:.0f},"
        f"{other[1]:.0f} would take the other",
        dip_azimuth=facing,
        dip=dip,
        angle=apart,
        grades_dip_azimuth=own_facing,
        grades_dip=own_dip,
    )


def _dip_of(pole: Floats) -> tuple[float, float]:
    """The dip direction and the dip of a plane."""
    azimuth, rise = direction_angles(pole if pole[2] >= 0 else -pole)
    return azimuth, 90 - rise


def axes_named(names: list[str]) -> str:
    return f"{joined(names)} {'axis' if len(names) == 1 else 'axes'}"


def joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))

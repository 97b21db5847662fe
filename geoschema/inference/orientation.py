"""Where a model's axes came from, and how far they can be trusted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from geoschema.geometry.axes import AXES, Floats, direction_angles
from geoschema.inference.domain_shape import angle_between
from geoschema.inference.likelihood.choice import SAME_PLANE
from geoschema.inference.likelihood.maximum import Maximum
from geoschema.inference.selection import Selection
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.inference import AxesSource, IntervalRecord

_CHANCE_OF_ANISOTROPY = 0.05
# The degrees by which an axis may be off before it is called undetermined.
_VAGUE = 30.0


def axes_source(selection: Selection) -> AxesSource | None:
    unknowns = selection.chosen.unknowns
    if not selection.model.structures or unknowns.freedom == "none":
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
    angles = _errors(selection.chosen)
    if search.by_shape is not None:
        yield _of_planes(selection, search.by_shape)
    if source == "shape":
        # The shape is sure of itself. How far the continuity may differ, only the grades can say.
        pole = selection.chosen.nest.pole
        apart = [angle_between(draw.pole, pole) for draw in search.by_grades.draws]
        angles = np.maximum(angles, np.quantile(apart, 0.9))
    if source == "grades" and search.sphere is not None:
        free = search.by_grades
        if not (supported and free.beats(search.sphere, _CHANCE_OF_ANISOTROPY)):
            yield Diagnostic.undetermined(
                "anisotropy.not-established",
                "the anisotropy is the likeliest, but is not established: chance could bring it; "
                "if the geology shows the axes, give --plane-dip or --rotation",
            )
    count = {"user": 1}.get(source, 1 if len(layout.basis) == 2 else 3)
    named = dict(zip(AXES[:count], angles.tolist(), strict=False))
    for name, angle in named.items():
        yield IntervalRecord(name=f"{name} axis", value=0.0, low=0.0, high=angle)
    if vague := [name for name, angle in named.items() if angle > _VAGUE]:
        worst = max(named.values())
        said = f"by the grades alone, the {axes_named(vague)} may be off by {worst:.0f}°"
        yield Diagnostic.undetermined(
            "axes.uncertain", f"{said}; --rotation fixes the axes", angle=worst
        )


def _errors(best: Maximum) -> Floats:
    """The angle within which each axis lies nine times in ten."""
    axes = best.nest.longest_first().axes
    # Where two ranges may change places, so may their axes.
    turned = [draw.longest_first().axes for draw in best.draws]
    if best.unknowns.freedom == "plane":
        turned = [own[np.argsort(np.abs(own @ axes[2]) > 0.5, kind="stable")] for own in turned]
    cosines = np.quantile(np.abs((np.array(turned) * axes).sum(axis=2)), 0.1, axis=0)
    angles: Floats = np.degrees(np.arccos(np.minimum(cosines, 1)))
    return angles


def _of_planes(selection: Selection, by_shape: Maximum) -> Diagnostic:
    basis, by_grades = selection.limits.layout.basis, selection.search.by_grades
    poles = [one.nest.pole @ basis for one in (by_shape, by_grades)]
    (facing, dip), (own_facing, own_dip) = map(_dip_of, poles)
    apart, of_domain = angle_between(*poles), f"the domain dips {dip:.0f}° towards {facing:03.0f}"
    figures = {"dip_azimuth": facing, "dip": dip, "angle": apart}
    if apart < SAME_PLANE:
        said = f"the axes follow the shape: {of_domain}, and the grades agree within {apart:.0f}°"
        return Diagnostic.note("axes.from-shape", said, **figures)
    figures |= {"grades_dip_azimuth": own_facing, "grades_dip": own_dip}
    if axes_source(selection) == "shape":
        taken, other = "shape, as the grades are too weak to overrule it", (own_facing, own_dip)
    else:
        taken, other = "grades", (facing, dip)
    return Diagnostic.caution(
        "axes.disagree",
        f"{of_domain}, but the grades suggest a plane that dips {own_dip:.0f}° towards "
        f"{own_facing:03.0f}; the axes follow the {taken}, and --plane-dip {other[0]:.0f},"
        f"{other[1]:.0f} would take the other",
        **figures,
    )


def _dip_of(pole: Floats) -> tuple[float, float]:
    """The dip direction and the dip of a plane."""
    azimuth, rise = direction_angles(pole if pole[2] >= 0 else -pole)
    return azimuth, 90 - rise


def axes_named(names: list[str]) -> str:
    return f"{joined(names)} {'axis' if len(names) == 1 else 'axes'}"


def joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))

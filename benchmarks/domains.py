"""Estimation domains to infer models of: simulated lenses and surfaces, and public deposits."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geoschema import Ellipsoid, Samples, VariogramModel, read_samples
from geoschema.errors import silenced
from geoschema.geometry.axes import Floats

TOM_LENSES = {"west": "TSBF,TSGF,TSPF,TSSX", "east": "TEMW,TELW"}
# The dip directions and dips of those lenses.
TOM_PLANES = {"west": (245, 62), "east": (55, 67)}


def pole_of(dip_azimuth: float, dip: float) -> Floats:
    pole: Floats = Ellipsoid(1, dip_azimuth=dip_azimuth, dip=dip).axes[2]
    return pole


def error_of_minor_axis(model: VariogramModel, pole: Floats) -> float:
    """In degrees, and 90 for a model that has no axes."""
    if model.is_isotropic:
        return 90.0
    return float(np.degrees(np.arccos(min(1, abs(model.structures[-1].ellipsoid.axes[2] @ pole)))))


def _field(model: VariogramModel, coords: Floats, rng: np.random.Generator) -> Floats:
    field: Floats = np.linalg.cholesky(model.covariance_between(coords)) @ rng.normal(
        size=len(coords)
    )
    return field


def lens(seed: int, *, crossed: bool = False) -> tuple[Samples, Floats]:
    """A steep lens 18 thick, drilled in fans from its hanging wall, and the true minor axis.

    Its upper part is richer and varies more. The grades follow the lens, or level beds if it is
    `crossed`.
    """
    rng = np.random.default_rng([seed, 7])
    facing, dip = rng.uniform((0, 55), (360, 80))
    plane = Ellipsoid((160, 100, 12), dip_azimuth=facing, dip=dip)
    strike, downward, pole = plane.axes
    downward = -downward * np.sign(downward[2])
    outward = np.array([np.sin(np.radians(facing)), np.cos(np.radians(facing)), 0])
    traces = []
    for section, level in np.ndindex(10, 8):
        along, depth = rng.normal((40 * section, 40 + 35 * level), 7)
        pierced = along * strike + depth * downward
        way = pierced - (40 * section * strike + 210 * outward)
        way /= np.linalg.norm(way)
        half = 9 / abs(way @ pole)
        traces.append(pierced + np.outer(np.arange(-half, half, 1.5), way))
    coords, holes = np.vstack(traces), np.repeat(range(80), [len(one) for one in traces])
    beds = Ellipsoid(plane.ranges, dip_azimuth=facing) if crossed else plane
    scores = _field(VariogramModel.create("exponential", nugget=0.2, range=beds), coords, rng)
    richness = 0.4 + np.exp(-(((coords @ downward - 90) / 90) ** 2))
    return Samples(coords, np.exp(richness * (1 + 0.6 * scores)), holes=holes), beds.axes[2]


def surface(seed: int) -> Samples:
    """As smooth as a landscape: Matérn of order 1.5 or 2.5, at 150 to 350 places."""
    rng = np.random.default_rng([seed, 8])
    coords = rng.uniform(0, 1000, (rng.integers(150, 351), 2))
    shape: dict[str, Any] = {"order": 1.5 + seed % 2, "range": rng.uniform(300, 700)}
    return Samples(
        coords, _field(VariogramModel.create("matern", nugget=1e-6, **shape), coords, rng)
    )


def isotropic_survey(seed: int) -> Samples:
    rng = np.random.default_rng([seed, 9])
    coords, shape = rng.uniform(0, 100, (150, 2)), ("spherical", "exponential")[seed % 2]
    model = VariogramModel.create(shape, nugget=rng.uniform(0.05, 0.4), range=rng.uniform(15, 60))
    return Samples(coords, _field(model, coords, rng))


def drilled_domains(data: Path) -> Iterator[tuple[Samples, Floats | None]]:
    """Tom's two lenses in three metals, with their poles, and Wolfpass's four rocks in two."""
    tom, wolfpass = (str(data / x) for x in ("tom/{}.csv", "evo/Wolfpass_{}.csv"))
    for value in ("Zn_pct", "Pb_pct", "Ag_ppm"):
        domains = _composites(tom, "assay", "interp", value, 1.5, by="code", group=TOM_LENSES)
        yield from ((domains[name], pole_of(*plane)) for name, plane in TOM_PLANES.items())
    for value in ("CU_pct", "AU_gpt"):
        domains = _composites(wolfpass, "WP_assay", "WP_lith", value, 4, by="grouped_lith")
        yield from ((samples, None) for name, samples in domains.items() if name != "Recent")


def _composites(
    path: str, assay: str, log: str, value: str, length: float, **domains: Any
) -> dict[str, Samples]:
    tables = {role: path.format(role) for role in ("collar", "survey")} | {
        "intervals": path.format(log)
    }
    options: dict[str, Any] = {"composite": length, "min_assayed": 0.5, **tables, **domains}
    with silenced():
        return read_samples(
            path.format(assay), value=value, below_detection="half", **options
        ).split()


def surveys(data: Path) -> Iterator[Samples]:
    """The metals of Jura and Meuse, and Walker Lake."""
    with silenced():
        found = [read_samples(data / "walker/walker.dat", value=4, coords=[2, 3])]
        for value in ("Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn"):
            found.append(
                read_samples(data / "gstat/jura_pred.csv", value=value, coords="Xloc,Yloc")
            )
        for value in ("cadmium", "copper", "lead", "zinc"):
            found.append(read_samples(data / "gstat/meuse.csv", value=value, coords="x,y"))
    yield from found

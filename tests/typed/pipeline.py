"""A user's script. It must pass `mypy --strict` with no cast, and it must run.

A line that ends in `type: ignore` is a mistake that mypy must find, since it reports idle ones.
"""

import io
from pathlib import Path

import numpy as np

import geoschema
from geoschema import ExperimentalVariogram, Structure, VariogramModel


def nugget_share(model: VariogramModel) -> float:
    return model.nugget / model.sill


def size_of(path: Path) -> int:
    found = geoschema.read(path)
    return len(found.structures if isinstance(found, VariogramModel) else found.directions)


def run(deposit: Path, folder: Path) -> float:
    samples = geoschema.read_samples(deposit, value="cu", hole="hole", where="domain=oxide")
    found = geoschema.estimate(samples, nlags=10, maxlag=120, cap="99%", distance_unit="m")
    geoschema.write(found, folder / "cu.json")
    lags: ExperimentalVariogram = geoschema.read(folder / "cu.json")
    fitted = geoschema.fit(geoschema.read(folder / "cu.json"), "spherical", max_range=200)
    inferred = geoschema.infer(samples, model="spherical", anisotropy="none")
    geoschema.write(fitted.replace(name="Cu", nugget=0.1 * fitted.sill), folder / "model.json")
    model = geoschema.read(folder / "model.json")
    model = model.replace(nugget=model.nugget / 2)
    model = geoschema.fit(lags, "spherical", sill=model.sill)
    report = geoschema.validate(folder, strict=True, source=deposit)
    problems: list[str] = [finding.rule for finding in report.findings]
    document, blobs = geoschema.pack(lags)
    again = geoschema.unpack(document, blobs)
    geoschema.write(again, stream := io.BytesIO())
    pairs = int(geoschema.read(stream.getvalue()).directions[0].num_pairs.sum())
    spread = np.sqrt(model.sill - model.structures[0].contribution) + inferred.sill**0.5
    return nugget_share(model) + float(spread) + len(problems) + pairs / again.data_variance


def mistakes(
    samples: geoschema.Samples, lags: ExperimentalVariogram, model: VariogramModel
) -> None:
    geoschema.read("a.json", blob="b")  # type: ignore[call-arg]
    geoschema.validate("a.json", strikt=True)  # type: ignore[call-arg]
    geoschema.read_samples("a.csv", valu="cu")  # type: ignore[call-arg]
    geoschema.estimate(samples, nlag=10)  # type: ignore[call-arg]
    geoschema.fit(lags, nuget=0)  # type: ignore[call-arg]
    geoschema.infer(samples, kap=1)  # type: ignore[call-arg]
    geoschema.report(model, titel="a")  # type: ignore[call-arg]
    geoschema.from_tool(model, nam="a")  # type: ignore[call-arg]
    VariogramModel.create("spherical", rang=1)  # type: ignore[call-arg]
    Structure.create("matern", ordre=1)  # type: ignore[call-arg]
    model.replace(nuget=0)  # type: ignore[call-arg]
    lags.replace(domian="a")  # type: ignore[call-arg]
    print(geoschema.read("a.json").sil)  # type: ignore[union-attr]
    print(model.sill + "1")  # type: ignore[operator]

"""Full validation beside a plain schema check, and beside merely reading the blobs."""

from __future__ import annotations

import json
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
from jsonschema import Draft202012Validator
from referencing import Registry, Resource

import geoschema
from geoschema.objects.evo.published import published_schema

OBJECTS, MILLION = 1000, 1_000_000


def plain_validator(schema_id: str) -> Any:
    """jsonschema at its best: every referenced schema is loaded and indexed beforehand."""
    resources: dict[str, Resource[Any]] = {}
    waiting = [schema_id]
    while waiting:
        uri = waiting.pop()
        if uri not in resources:
            resources[uri] = Resource.from_contents(published_schema(uri))
            texts = json.dumps(published_schema(uri)).split('"$ref": "')[1:]
            waiting += [text.split('"')[0] for text in texts if text.startswith("/")]
    registry = Registry().with_resources(resources.items()).crawl()
    return Draft202012Validator(published_schema(schema_id), registry=registry)


def experimental(seed: int, directions: int, lags: int) -> geoschema.ExperimentalVariogram:
    rng, edges = np.random.default_rng(seed), np.arange(lags + 1.0)
    curves = [
        geoschema.DirectionCurve(
            azimuth=azimuth,
            start=edges[:-1],
            end=edges[1:],
            value=rng.random(lags),
            num_pairs=rng.integers(1, 10_000, lags),
        )
        for azimuth in rng.uniform(0, 360, directions)
    ]
    return geoschema.ExperimentalVariogram.from_directions(
        curves, name="cu", data_variance=1.0, distance_unit="m"
    )


def row(
    job: str, ours: Callable[[], object], peer: str, theirs: Callable[[], object], calls: int
) -> str:
    """The best of five turns each, taken alternately after one to warm up."""
    if not ours():
        raise SystemExit(f"{job}: the objects are not valid")
    theirs()
    turns = [[timeit.timeit(work, number=calls) for work in (ours, theirs)] for _ in range(5)]
    mine, other = 1000 * np.min(turns, axis=0) / calls
    return f"| {job} | {mine:,.1f} ms | {peer} | {other:,.1f} ms | {mine / other:.2f} |"


def folder_row(job: str, folder: Path) -> str:
    blobs = list((folder / "blobs").iterdir())
    return row(
        job,
        lambda: geoschema.validate(folder),
        "`pyarrow.parquet.read_table` on the blobs",
        lambda: [pq.read_table(blob) for blob in blobs],
        calls=1,
    )


def main() -> None:
    print("| Job | geoschema | Beside | Its time | Ratio |\n|---|---:|---|---:|---:|")
    with tempfile.TemporaryDirectory() as name:
        folder, create = Path(name), geoschema.VariogramModel.create
        model = create("spherical", nugget=0.1, range=(90, 40), azimuth=30) + create("exponential")
        geoschema.write(model, folder / "model.json")
        document, plain = model.to_document(), plain_validator(model.schema_id)
        print(
            row(
                "A two-structure model, from its file",
                lambda: geoschema.validate(folder / "model.json"),
                "`jsonschema`, schema alone",
                lambda: plain.validate(document),
                calls=100,
            )
        )
        for seed in range(OBJECTS):
            geoschema.write(experimental(seed, 4, 20), folder / "many" / f"{seed}.json")
        print(folder_row(f"{OBJECTS:,} experimental objects", folder / "many"))
        geoschema.write(experimental(0, 100, MILLION // 100), folder / "long" / "cu.json")
        print(folder_row("One object of a million lags", folder / "long"))


if __name__ == "__main__":
    main()

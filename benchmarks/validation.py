"""Full validation beside check-jsonschema and beside merely reading the blobs, and its memory."""

from __future__ import annotations

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
from jsonschema import Draft202012Validator
from referencing import Registry, Resource

import geoschema
from benchmarks.timing import Contest, in_fresh_process, markdown_table, peak_memory
from geoschema.errors import silenced
from geoschema.objects.evo.published import published_schema

OBJECTS, MILLION = 1000, 1_000_000
SCHEMAS = Path(__file__).parents[1] / "schemas"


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
    turns = [
        [timeit.timeit(work, timer=time.process_time, number=calls) for work in (ours, theirs)]
        for _ in range(5)
    ]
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


def processor_time(folder: Path, *words: object) -> float:
    """Of a whole command and all its threads, with the bytecode that pip would have written."""
    settings = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    settings.pop("PYTHONDONTWRITEBYTECODE", None)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", *map(str, words)]
    subprocess.run(command, env=settings, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def contest(job: str, folder: Path, schema: str) -> Contest:
    """The best of seven turns each, taken alternately after one to warm up."""
    files, published = sorted(folder.glob("*.json")), SCHEMAS / f"{schema}.schema.json"
    rivals = [("geoschema", "validate"), ("check_jsonschema", "--schemafile", published)]
    turns = [
        [processor_time(folder.parent, *words, *files[:count]) for words in rivals]
        for count in (1, *[len(files)] * 7)
    ]
    ours, theirs = np.min(turns[1:], axis=0)
    return Contest(job, ours, "check-jsonschema", theirs)


def peak_of_validating(files: list[Path]) -> float:
    if not geoschema.validate(files):
        raise SystemExit("the objects are not valid")
    return peak_memory()


def commands(folder: Path) -> None:
    create, rng = geoschema.VariogramModel.create, np.random.default_rng(0)
    for seed in range(OBJECTS):
        model = create("spherical", nugget=0.1, range=(90 + seed, 40), azimuth=30)
        geoschema.write(model + create("exponential"), folder / "models" / f"{seed}.json")
        geoschema.write(experimental(seed, 4, 20), folder / "many" / f"{seed}.json")
        samples = geoschema.Samples(rng.random((200, 2)), rng.random(200))
        geoschema.write(geoschema.estimate(samples), folder / "recorded" / f"{seed}.json")
    lags, many = "experimental-variogram-1.0.0", f"{OBJECTS:,} experimental variograms"
    contests = [
        contest(
            f"{OBJECTS:,} models", folder / "models", f"variogram-{model.schema_id.split('/')[3]}"
        ),
        contest(f"{many} with blobs", folder / "many", lags),
        contest(f"{many} with blobs and the record of `estimate`", folder / "recorded", lags),
    ]
    print(markdown_table(Contest.HEADER, [each.cells() for each in contests]), end="\n\n")


def memory(folder: Path) -> None:
    rows = []
    for lags in (20, 2500):
        files = [folder / f"lags-{lags}" / f"{seed}.json" for seed in range(OBJECTS)]
        # Every file's tables are read afresh, so one pair of blobs can serve them all.
        geoschema.write(experimental(0, 4, lags), files[0])
        for file in files[1:]:
            file.write_bytes(files[0].read_bytes())
        for count in (10, OBJECTS):
            peak = in_fresh_process(peak_of_validating, files[:count])
            tables = f"{count * 4 * lags * 40 / 1e6:,.2f} MB"
            rows.append([f"{count:,}", f"{4 * lags:,}", tables, f"{peak:.0f} MB"])
    print(markdown_table(["Files", "Lags in each", "All their tables", "Peak memory"], rows))


def calls(folder: Path) -> None:
    print("| Job | geoschema | Beside | Its time | Ratio |\n|---|---:|---|---:|---:|")
    create = geoschema.VariogramModel.create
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
    print(folder_row(f"{OBJECTS:,} experimental objects", folder / "many"))
    geoschema.write(experimental(0, 100, MILLION // 100), folder / "long" / "cu.json")
    print(folder_row("One object of a million lags", folder / "long"))


def main() -> None:
    with tempfile.TemporaryDirectory() as name, silenced():
        commands(Path(name))
        memory(Path(name))
        print()
        calls(Path(name))


if __name__ == "__main__":
    main()

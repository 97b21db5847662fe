"""`infer` with and without each of its steps: `python -m benchmarks.inference_steps [WORD]...`.

The words choose rows by their names. `GEOSCHEMA_SHARED` names the folder of the public data.
"""

from __future__ import annotations

import math
import os
import sys
from contextlib import ExitStack
from functools import cache
from multiprocessing import Pool
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks import domains
from benchmarks.deposits import deposit, excess_error
from benchmarks.inference import processor_time
from benchmarks.timing import machine, markdown_table
from geoschema import Samples, VariogramModel, infer
from geoschema.objects.records.inference import InferenceRecord

WITHOUT: dict[str, dict[str, Any]] = {
    "(nothing)": {},
    "A variance for each hole": {"likelihood.field._HOLE_SPREAD": math.inf},
    "The domain's shape": {"likelihood.choice.plane_of_domain": lambda _: None},
    "Normal scores": {"selection._NORMAL": -1},
    "Smooth shapes": {"likelihood.choice._NO_NUGGET": -1},
    "The max-min order": {"layout.max_min": lambda points: np.arange(len(points))},
    "The discount for heavy tails": {"likelihood.field._dispersion": lambda _: 1.0},
    "The prior on anisotropy": {
        f"likelihood.unknowns.{x}": 100 for x in ("_ANISOTROPY", "_UNLIKE")
    },
    "The priors on sill and range": {f"likelihood.unknowns.{x}": 100 for x in ("_SILL", "_BEYOND")},
    "The prior on the nugget": {"likelihood.unknowns._NUGGETS": (1.0, 1e-9)},
    "Leaving out thirds": {"likelihood.choice.NestSearch.without_thirds": lambda _: []},
}
HEADER = [
    "Without",
    "14 domains",
    "Tom",
    "Lenses",
    "Crossed",
    "Held",
    "12 surveys",
    "Surfaces",
    "Simulated",
    "False",
]
LENSES, DEPOSITS, ISOTROPIC = range(20), range(8), range(40)


@cache
def cases() -> dict[str, list[Any]]:
    data = Path(os.environ["GEOSCHEMA_SHARED"]) / "data"
    return {
        "drilled": [*domains.drilled_domains(data)],
        "surveys": [*domains.surveys(data)],
        "lenses": [
            domains.lens(seed, crossed=crossed) for crossed in (False, True) for seed in LENSES
        ],
        "deposits": [deposit(seed, kind) for kind in ("survey", "drillholes") for seed in DEPOSITS],
    }


def model_of(samples: Samples) -> VariogramModel:
    model: VariogramModel = processor_time(lambda: infer(samples))[1]
    return model


def record_of(model: VariogramModel) -> InferenceRecord:
    assert model.record and model.record.inference
    return model.record.inference


def held_out(models: list[VariogramModel]) -> float:
    return geometric_mean(record_of(model).cross_validation.relative_mse for model in models)


def claimed(model: VariogramModel) -> float:
    angles = (one.high for one in record_of(model).intervals if one.name == "minor axis")
    return next(angles, None) or 90


def row(name: str) -> list[str]:
    found = cases()
    with ExitStack() as patches:
        for place, setting in WITHOUT[name].items():
            patches.enter_context(patch(f"geoschema.inference.{place}", setting))
        drilled = [model_of(one) for one, _ in found["drilled"]]
        lenses = [model_of(one) for one, _ in found["lenses"]]
        surveys = [*map(model_of, found["surveys"])]
        surfaces = [model_of(domains.surface(seed)) for seed in DEPOSITS]
        simulated = [
            model_of(Samples(x.coords, x.values, holes=x.holes)) for x in found["deposits"]
        ]
        fields = [domains.isotropic_survey(seed) for seed in ISOTROPIC]
        fields += [Samples(x.coords, x.values > np.quantile(x.values, 0.9)) for x in fields]
        isotropic = [*map(model_of, fields)]
    off = [
        domains.error_of_minor_axis(model, pole)
        for model, (_, pole) in zip(
            drilled + lenses, found["drilled"] + found["lenses"], strict=True
        )
        if pole is not None
    ]
    widths = [*map(claimed, lenses)]
    groups = off[:6], off[6 : 6 + len(LENSES)], off[6 + len(LENSES) :]
    excess = (
        excess_error(model, x.truth, x.coords)
        for model, x in zip(simulated, found["deposits"], strict=True)
    )
    false = [
        any(one.ellipsoid.ranges[0] > 1.5 * one.ellipsoid.ranges[1] for one in model.structures)
        for model in isotropic
    ]
    return [
        name,
        f"{held_out(drilled):.3f}",
        *(str(sum(angle < 15 for angle in angles)) for angles in groups),
        f"{np.less_equal(off[6:], widths).sum()}, ±{median(widths[len(LENSES) :]):.0f}°",
        f"{held_out(surveys):.3f}",
        f"{held_out(surfaces):.4f}",
        f"{median(excess):.2%}",
        f"{sum(false[: len(ISOTROPIC)])}, {sum(false[len(ISOTROPIC) :])}",
    ]


if __name__ == "__main__":
    names = [name for name in WITHOUT if any(word in name for word in sys.argv[1:] or [""])]
    cases()
    with Pool() as pool:
        print(f"{machine()}\n\n{markdown_table(HEADER, [])}")
        for cells in pool.imap(row, names):
            print(f"| {' | '.join(cells)} |", flush=True)

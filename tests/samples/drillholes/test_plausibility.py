"""Warnings of holes in the air and of stray collars, and the databases that must draw none."""

import numpy as np
import pytest

from geoschema import read_samples


def drilled(*holes, assayed=None, **options):
    """Each hole is x, y, z and dip."""
    names, (x, y, z, dips) = [f"H{k}" for k in range(len(holes))], np.transpose(holes)
    zeros, read = np.zeros(len(holes)), names[:assayed]
    return read_samples(
        {"hole": read, "depth": [10.0] * len(read), "v": [1.0] * len(read)},
        collar={"hole": names, "x": x, "y": y, "z": z},
        survey={"hole": names, "depth": zeros, "azimuth": zeros + 90, "dip": dips},
        **options,
    )


FIELD = [(412_000 + 50 * (k % 4), 6_534_000 + 50 * (k // 4), 300 + k, -60) for k in range(8)]


@pytest.mark.parametrize("sign", [None, "negative-down"])
def test_surface_holes_that_point_up_are_named(said, sign):
    holes = *FIELD, (412_200, 6_534_000, 300, 60), (412_250, 6_534_000, 290, 90)
    drilled(*holes, (412_050, 6_534_020, 150, 45), dip_sign=sign)
    assert "seems to be the surface: 'H8', 'H9';" in said()
    assert "--dip-sign all-down, which also turns 1 other up-hole down" in said()


def test_they_are_found_among_many(said):
    east, north = np.divmod(np.arange(2500), 50)
    drilled(*zip(east * 40, north * 40, east * 3, np.where(north < 10, 60, -60), strict=True))
    assert "at least 300 holes taken upward" in said()


@pytest.mark.parametrize(
    "holes",
    [
        [*FIELD, (412_300, 6_534_000, 300, 12)],
        [*FIELD, *((413_000, 6_534_000, 300, dip) for dip in (-40, 0, 50))],
        [(40 * k, 0, z, dip) for z in (100, 200, 300) for k, dip in enumerate((-50, -70, 40))],
        [
            *FIELD,
            (415_000, 6_534_000, 300, -60),
            (412_000, 6_537_000, 900, -60),
            (420_000, 6_540_000, 400, -60),
        ],
        [*FIELD, (412_050, 6_534_020, -200, -60)],
    ],
    ids=["trench", "fan", "mine", "prospects", "underground"],
)
def test_sound_databases_draw_no_warning(said, holes):
    drilled(*holes)
    assert "warning" not in said()


@pytest.mark.parametrize(
    ("stray", "message"),
    [
        ((412_050, 653_400, 305), "5,880,600 from the rest, which span 150 × 50"),
        ((421_050, 6_534_000, 305), "8,900 from the rest"),
        ((412_050, 6_534_020, 3050), "2,743 above the rest, which lie at z 300 to 307"),
        ((412_050, 6_534_020, 30), "270 below"),
    ],
)
def test_a_stray_collar(said, stray, message):
    drilled(*FIELD, (*stray, -60), assayed=8)
    assert "warning" not in said()
    drilled(*FIELD, (*stray, -60))
    assert f"row 9, hole 'H8': its collar is {message}" in said()


def test_strays_do_not_hide_each_other(said):
    drilled(*FIELD, (41_205, 6_534_000, 300, -60), (412_050, 653_400, 300, -60), (0, 0, 300, -60))
    assert (said().count("its collar is"), said().count("at 0, 0")) == (2, 0)


@pytest.mark.parametrize(
    ("stem", "assay", "value"),
    [
        ("tom/", "assay", "Zn_pct"),
        ("junipero/", "assay", "CU"),
        ("evo/Wolfpass_", "WP_assay", "CU_pct"),
    ],
)
def test_published_databases_draw_none(shared, said, stem, assay, value):
    assays, collar, survey = (
        f"{shared}/data/{stem}{name}.csv" for name in (assay, "collar", "survey")
    )
    read_samples(assays, value=value, collar=collar, survey=survey, skip_faulty_holes=True)
    for words in ("upward", "its collar is", "--angle-unit", "--missing=", "ignored", "beyond 90"):
        assert words not in said()

"""One table with each hole's collar on every row."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import wellpathpy

from geoschema import InputError, read_samples
from geoschema.options.reading import Reading
from geoschema.samples.overview import read_variables
from geoschema.samples.reading import read_part
from geoschema.samples.sources.text import delimited

FLAT = pd.DataFrame(
    [
        (hole, x, 500, 300, 90, -60, top, top + 10, 1 + top)
        for hole, x in (("A", 100), ("B", 150), ("C", 200))
        for top in (0, 10, 20)
    ],
    columns=["HOLEID", "X", "Y", "Z", "AZIMUTH", "DIP", "FROM", "TO", "V"],
)
DEPTHS = np.array([5, 15, 25])


@pytest.fixture
def written(tmp_path):
    def write(frame):
        frame.to_csv(path := tmp_path / "flat.csv", index=False)
        return path

    return write


def test_it_is_desurveyed_in_any_order(written, said):
    found = read_samples(written(FLAT[::-1]), value="V").coords[::-1]
    assert found[:3] == pytest.approx(
        np.outer(DEPTHS, [0.5, 0, -(0.75**0.5)]) + np.array([100, 500, 300])
    )
    assert "'X', 'Y', 'Z' stay the same down each hole" in said()


def test_with_no_dips_the_holes_are_vertical(said):
    found = read_samples(FLAT.drop(columns=["AZIMUTH", "DIP"]))
    assert found.coords[:3].tolist() == [[100, 500, 300 - depth] for depth in DEPTHS]
    assert "3 holes with no survey, taken as vertical" in said()


def test_directions_that_vary_are_stations(written, said):
    found = read_samples(written(FLAT.assign(DIP=[-60, -58, -55] * 3)), value="V")
    path = wellpathpy.deviation([0, *DEPTHS], [30, 30, 32, 35], [90] * 4).minimum_curvature()
    assert found.coords[:3, 2] == pytest.approx(300 - path.depth[1:])
    assert "warning" not in said()


@pytest.mark.parametrize(("column", "fault"), [("DIP", "a dip of 160"), ("X", "a duplicate")])
def test_faults_name_the_true_line(written, said, column, fault):
    frame = FLAT.copy()
    frame.loc[4, column] = 160
    with pytest.raises(InputError, match=f"flat.csv, line 6, hole 'B': {fault}"):
        read_samples(written(frame), value="V")


def test_coordinates_that_are_named_stay(said):
    assert read_samples(FLAT, value="V", coords="X,Y,Z").coords[2].tolist() == [100, 500, 300]
    assert "to desurvey omit --coords" in said()


def test_its_collars_are_no_variables(written, said):
    assert list(read_variables(written(FLAT), Reading.of({}), None).names) == ["V"]


def test_a_part_of_it_is_refused():
    with pytest.raises(InputError, match="a cluster cannot desurvey"):
        read_part(pa.table(FLAT), Reading.of({"value": "V"}), "part")


@pytest.mark.parametrize("frame", [FLAT.assign(Z=295 - FLAT.FROM), FLAT.drop(columns="Z")])
@pytest.mark.parametrize("options", [{}, {"hole": "auto"}, {"composite": 10}])
def test_other_tables_are_left_alone_and_parsed_once(written, said, monkeypatch, frame, options):
    fetch, calls = delimited._Text.fetch, []
    monkeypatch.setattr(delimited._Text, "fetch", lambda *given: calls.append(1) or fetch(*given))
    assert read_samples(written(frame), value="V", **options).coords[:3, 0].tolist() == [100] * 3
    assert (len(calls), "stay the same" in said()) == (1, False)

"""Datamine's table, on the worked examples of its help and on SciPy's rotations."""

import csv

import numpy as np
import openpyxl
import pytest
from scipy.spatial.transform import Rotation

import geoschema
from geoschema import ConversionError, Ellipsoid, GeoschemaWarning, InputError, VariogramModel
from tests.support.random_models import oblique_lags, random_model

HEADER = "VREFNUM,VANGLE1,VANGLE2,VANGLE3,VAXIS1,VAXIS2,VAXIS3,ST1,ST1PAR1,ST1PAR2,ST1PAR3,ST1PAR4"
SHORT = "VREFNUM,ST1,ST1PAR1,ST1PAR2,ST1PAR3,ST1PAR4"
LAGS = [(10, 0, 0), (0, 10, 0), (0, 0, 10), (10, -20, 5)]
GAMMA = [0.627837, 0.310662, 0.343866, 0.940127]
create = VariogramModel.create


def datamine_curve(row, lags):
    """By the formulas of its help."""
    row = {name: float(cell) for name, cell in row.items() if name not in ("VDESC", "GRADE")}
    letters = "".join(" XYZ"[int(row[f"VAXIS{k}"])] for k in (1, 2, 3))
    turn = Rotation.from_euler(letters, [-row[f"VANGLE{k}"] for k in (1, 2, 3)], degrees=True)
    total = row["NUGGET"]
    for name in (f"ST{n}" for n in range(1, 10) if f"ST{n}" in row):
        *lengths, c = (row[f"{name}PAR{k}"] for k in (1, 2, 3, 4))
        t = np.linalg.norm(lags @ turn.as_matrix() / lengths, axis=1)
        shapes = {1: np.where(t < 1, 1.5 * t - t**3 / 2, 1), 3: 1 - np.exp(-t)}
        shapes |= {4: 1 - np.exp(-(t**2)), 2: np.linalg.norm(lags, axis=1) ** min(lengths[0], 2)}
        total = total + c * shapes[row[name]]
    return total


@pytest.mark.parametrize(
    "row",
    [
        "100,65,75,3,1,3,1,100,50,20",
        "67.624412,61.095444,-29.031993,3,1,2,1,50,100,20",
        "157.624412,61.095444,29.031993,3,2,1,1,100,50,20",
    ],
)
def test_one_published_ellipsoid_about_any_axes(saved, row):
    model = geoschema.read(saved(f"{HEADER}\n1,{row},1\n"))
    assert model.gamma_at(LAGS) == pytest.approx(GAMMA, abs=1e-6)
    assert model.structures[0].ellipsoid.ranges == (100, 50, 20)


def test_the_worked_examples_of_its_help(saved):
    model = geoschema.read(saved(f"{HEADER}\n1,-90,-30,180,3,2,1,1,100,50,20,1\n"))
    assert model.structures[0].ellipsoid.to_rotation("directions") == (-30, 0, 0, 90, -60, 180)
    exponential = geoschema.read(saved(f"{SHORT}\n1,3,30,30,30,1\n"))
    assert exponential.gamma([30]) == pytest.approx([0.632121], abs=1e-6)


@pytest.mark.parametrize("unused", ["0,0,0,0,0", "-,-,-,-,-", ",,,,", ",".join(["-1e30"] * 5)])
def test_defaults_labels_and_unused_structures(saved, unused):
    second = "ST2,ST2PAR1,ST2PAR2,ST2PAR3,ST2PAR4"
    text = (
        f"VDESC,VREFNUM,GRADE,ST1PAR1,ST1PAR2,ST1PAR3,ST1PAR4,{second}\n"
        f"oxide,7,AU,10,40,20,2,{unused}\nfresh,9,AU,10,10,10,1,4,5,5,5,1\n"
    )
    model = geoschema.read(saved(text), select=7)
    assert (model.name, model.attribute, model.nugget) == ("oxide, VREFNUM 7", "AU", 0)
    assert model.gamma_at([[5, 0, 0], [0, 20, 0], [0, 0, 10]]).tolist() == [1.375] * 3


def test_a_model_from_a_table_keeps_its_reference_number(saved, tmp_path):
    table = saved(f"VDESC,{SHORT}\noxide,7,1,10,10,10,1\nfresh,9,1,5,5,5,1\n")
    geoschema.write(geoschema.read(table, select=9), tmp_path / "out.csv", format="datamine")
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("9,fresh,")


@pytest.mark.parametrize("angles", [None, "datamine:312", "datamine:321"])
def test_exports_give_our_curve_by_datamines_formulas(tmp_path, angles):
    for seed in range(12):
        rng, lags = np.random.default_rng(seed), oblique_lags(seed)
        model = random_model(seed, "spherical exponential gaussian")
        axes = model.structures[-1].ellipsoid.axes
        # One set of axes, which each structure spells in its own order.
        turned = [
            part.with_ellipsoid(Ellipsoid.from_axes(part.ellipsoid.ranges, rng.permutation(axes)))
            for part in model.structures
        ]
        model = create("power", exponent=1.3, range=90) + model.replace(structures=turned)
        geoschema.write(model, tmp_path / "v.csv", format="datamine", angles=angles)
        [row] = csv.DictReader((tmp_path / "v.csv").read_text().splitlines())
        assert datamine_curve(row, lags) == pytest.approx(model.gamma_at(lags), abs=1e-9)
        assert geoschema.diff(model, tmp_path / "v.csv") == []


def test_two_cigars_at_right_angles_share_their_axes(tmp_path):
    axes = Ellipsoid(1, dip_azimuth=20, dip=30, pitch=40).axes
    spun = [[a, b + c] for a, b, c in (axes, axes[[1, 0, 2]])]
    model = sum(create("spherical", range=Ellipsoid.from_axes((90, 30), own)) for own in spun)
    geoschema.write(model, tmp_path / "v.csv", format="datamine")
    assert geoschema.diff(model, tmp_path / "v.csv") == []


def test_a_workbook_opens_elsewhere_and_its_text_stays_text(tmp_path):
    model = create("gaussian", range=(60, 30), azimuth=20, nugget=0.1, name="=1+1 <é> &\x07")
    geoschema.write(model, tmp_path / "v.xlsx", format="datamine")
    names, cells = openpyxl.load_workbook(tmp_path / "v.xlsx").active.values
    row, lags = dict(zip(names, cells, strict=True)), oblique_lags()
    assert row["VDESC"] == "'=1+1 <é> &\\x07"
    assert datamine_curve(row, lags) == pytest.approx(model.gamma_at(lags))
    assert geoschema.read(tmp_path / "v.xlsx").name.startswith("=1+1")


def test_separate_rotations_are_refused_or_approximated(tmp_path):
    model = sum(create("spherical", range=(90, 60), azimuth=azimuth) for azimuth in (0, 20))
    with pytest.raises(ConversionError, match=r"structure 2 .*one rotation"):
        geoschema.write(model, tmp_path / "v.csv", format="datamine")
    with pytest.warns(GeoschemaWarning, match="approximated for Datamine"):
        geoschema.write(model, tmp_path / "v.csv", format="datamine", approximate=True)
    found = geoschema.read(tmp_path / "v.csv").gamma_at(oblique_lags())
    assert found == pytest.approx(model.gamma_at(oblique_lags()), abs=0.05)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{SHORT}\n1,5,1,1,1,-\n", "line 2, ST1: .*de Wijs"),
        (f"{SHORT}\n1,2,1,1.5,1,3\n", "varies with direction"),
        (f"{SHORT}\n1,8,1,1,1,3\n", "no shape like '8'"),
        (f"{SHORT}\n1,1,9,-,9,3\n", "line 2: expected a number for ST1PAR2"),
        (f"{SHORT}\n1,1,9,0,9,3\n", "line 2, ST1: ranges must be"),
        (f"{SHORT}\n1,1,9,9,9,-3\n", "contribution above 0"),
        (f"{HEADER}\n1,0,0,0,3,4,3,1,9,9,9,1\n", "VAXIS1 to 3"),
    ],
)
def test_what_cannot_be_read_is_placed(saved, text, words):
    with pytest.raises((InputError, ConversionError), match=words):
        geoschema.read(saved(text))


def test_a_misspelt_field_does_not_pass_for_its_default(saved):
    with pytest.warns(GeoschemaWarning, match="'NUGET' are not read"):
        geoschema.read(saved(f"{SHORT},NUGET\n1,1,9,9,9,3,0.4\n"))


def test_an_empty_angle_is_pointed_out(saved):
    with pytest.warns(GeoschemaWarning, match="line 2: .*defaults: VANGLE2 0"):
        geoschema.read(saved(f"{HEADER}\n1,100,,75,3,1,3,1,100,50,20,1\n"))

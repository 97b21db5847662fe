import numpy as np
import pytest

import geoschema
from geoschema import ConversionError, GeoschemaWarning, InputError, VariogramModel
from tests.support import peer_curves as peers

BLOCK = "1 0.25\n1 0.75 30 -20 25\n100 50 20\n"
LAGS = 10 * np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [3**-0.5] * 3])
# What R gstat gives at LAGS for the block's structure with a sill of 1.
UNIT = np.array([0.437356, 0.214923, 0.610757, 0.589752])
VMODEL = "Title\nSTART OF PARAMETERS:\nout.var\n1 10\n0 0 5\n"
KT3D = (
    "Title\nSTART\nin.dat\n0 1 2 3 4 0\n-1e21 1e21\n0\njack.dat\n1 2 3 4 0\n0\nk.dbg\nk.out\n"
    "9 0 1\n9 0 1\n9 0 1\n1 1 1\n2 12\n0\n50 50 50\n0 0 0\n1 0\n0 0 0 0 0 0 0 0 0\n0\nd.dat\n4\n"
)

pytestmark = pytest.mark.filterwarnings("ignore:.*no place for")


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (tmp_path / "m.par").write_bytes(text.encode(encoding))
        return geoschema.read(tmp_path / "m.par", **options)

    return run


@pytest.mark.parametrize(
    "text",
    [
        BLOCK,
        VMODEL + BLOCK,
        KT3D + BLOCK,
        KT3D.replace("0\njack", "0\nan extra line\njack") + BLOCK,
        "Another program\nSTART\nin.dat\n7\n" + BLOCK.replace("0.25", "0.25  -nst, nugget"),
        "\n1,.25 \\nst\r\n\r\n1\t7.5D-1, 30., -20 +25  -it\r\n1E2 50 20 - 3 ranges",
        "2 0.25\n1 0.75 30 -20 25\n100 50 20\n3 0 3*0\n3*0.0\n",
    ],
)
def test_the_block_is_found_and_read(read, text):
    assert read(text).gamma_at(LAGS) == pytest.approx(0.25 + 0.75 * UNIT, abs=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding(read, encoding):
    assert read(BLOCK.replace("0.25", "0.25  -pépite"), encoding).nugget == 0.25


def test_the_formulas_that_check_exports_agree_with_gstat():
    assert peers.gslib_curve(BLOCK, LAGS) == pytest.approx(0.25 + 0.75 * UNIT, abs=1e-6)


def test_dip_is_negative_down(read):
    major = read("1 0\n1 1 30 -20 0\n100 50 20").structures[0].ellipsoid.axes[0]
    assert major * np.sign(major[0]) == pytest.approx([0.46985, 0.81380, -0.34202], abs=1e-5)


def test_round_angles_stay_round(read, tmp_path):
    geoschema.write(read(BLOCK), tmp_path / "out.txt", format="gslib")
    line = (tmp_path / "out.txt").read_text().splitlines()[1]
    assert line.split()[:5] == ["1", "0.75", "30.0", "-20.0", "25.0"]


def test_a_power_has_its_exponent_where_the_range_would_be(read):
    model = read("1 0\n4 2 0 0 0\n1.5 0.75 1.5")
    assert model.gamma_at([[0, 4, 0], [2, 0, 0]]) == pytest.approx([16, 16])
    assert read("1 0\n4 2 0 0 0\n1 1 1").structures[0].shape == "linear"


def test_a_vertical_range_of_zero_means_two_dimensions(read):
    with pytest.warns(GeoschemaWarning, match="line 3: the vertical range is 0"):
        assert read("1 0\n1 1 90 0 0\n10 5 0").gamma_at([[5, 0], [0, 2.5]]).tolist() == [0.6875] * 2


def test_a_structure_beyond_the_count_is_pointed_out(read):
    with pytest.warns(GeoschemaWarning, match="line 4: this structure is beyond nst"):
        assert read(BLOCK + "2 1 0 0 0\n5 5 5\n").sill == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BLOCK.replace(" 25\n", "\n"), r"line 2: expected 5 numbers \(it cc"),
        (VMODEL + BLOCK.replace("50", "5O"), r"line 8: expected 3 numbers \(a_hmax"),
        (KT3D + BLOCK.replace("0.25", "nan"), r"line 25: expected 2 numbers \(nst nugget"),
        (BLOCK.replace("1 0.25", "2 0.25"), "line 4: expected two lines for each of 2"),
        (BLOCK.replace("1 0.25", "1e18 0.25"), "line 4: expected two lines"),
        (BLOCK.replace("1 0.25", "1.5 0.25"), "line 1: expected a whole number"),
        (VMODEL, "line 6: expected the model's first line"),
        (VMODEL + BLOCK.replace("1 0.75", "7 0.75"), "line 7: expected a type from 1 to 5"),
        (BLOCK.replace("0.75", "-1"), "line 2: expected .* a contribution above 0"),
        (BLOCK.replace("0.25", "-1"), "line 1: the nugget cannot be negative"),
        (BLOCK.replace("50", "-50"), "line 3: ranges must be"),
        (BLOCK.replace("50", "1e999"), "line 3: expected 3 numbers"),
        (VMODEL + BLOCK.replace("0.75", "0,75"), "line 7: .* write decimals with a point"),
        ("1 0\n4 1 0 0 0\n10 10 10", "line 3: the exponent of power must be"),
        ("1 0\n1 0 0 0 0\n1 1 1", "line 1: the model is empty"),
        (2 * BLOCK.replace("0.25", "0.25 -nst"), "holds 1 .model 1., 2 .model 2."),
    ],
)
def test_damage_is_placed(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_the_hole_effect_is_not_taken_for_a_sine_hole(read):
    with pytest.raises(ConversionError, match=r"line 2: .*hole effect"):
        read(BLOCK.replace("1 0.75", "5 0.75"))


def test_a_par_ending_gives_a_vmodel_job_whose_title_no_name_breaks(tmp_path):
    model = VariogramModel.create("gaussian", range=32, name="x\nSTART\n1 9 -nst")
    geoschema.write(model, tmp_path / "v.par", format="gslib")
    lines = (tmp_path / "v.par").read_text().splitlines()
    assert [line.startswith("STAR") for line in lines].index(True) == 3
    assert lines[5].split()[:2] == ["3", "40"]
    assert peers.gslib_curve("\n".join(lines[9:]), LAGS) == pytest.approx(1 - np.exp(-300 / 32**2))
    assert geoschema.diff(model, tmp_path / "v.par") == []


def test_a_template_keeps_all_but_its_model(tmp_path):
    template, out = tmp_path / "kt3d.par", tmp_path / "out.par"
    before = KT3D.replace("in.dat", "é.dat").encode("cp1252")
    template.write_bytes(before + BLOCK.encode() + b"a remark\n")
    model = VariogramModel.create("spherical", range=7) + VariogramModel.create("gaussian")
    geoschema.write(model, out, format="gslib", template=template)
    assert out.read_bytes().startswith(before) and out.read_bytes().endswith(b"\na remark\n")
    assert geoschema.diff(model, out) == []


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (sum(VariogramModel.create("spherical", range=k) for k in range(1, 6)), "room for 4"),
        (VariogramModel.create("power", nugget=0.5), "every GSLIB 2.9 program, kt3d too"),
    ],
)
def test_limits_of_the_stock_programs_are_pointed_out(tmp_path, model, words):
    with pytest.warns(GeoschemaWarning, match=words):
        geoschema.write(model, tmp_path / "out.txt", format="gslib")

import pytest

import geoschema
from geoschema import GeoschemaError, VariogramModel
from tests.support import peer_curves as peers

HEADER = '"","model","psill","range","kappa","ang1","ang2","ang3","anis1","anis2"\n'
NUGGET = '"1","Nug",0.5,0,0,0,0,0,1,1\n'


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "m.csv").write_text(text)
        return geoschema.read(tmp_path / "m.csv")

    return run


# What gstat gives at a lag of 4.
@pytest.mark.parametrize(
    ("code", "length", "kappa", "expected"),
    [
        ("Sph", 10, 0.5, 0.568),
        ("Exp", 10, 0.5, 0.329679954),
        ("Gau", 10, 0.5, 0.147856211),
        ("Mat", 10, 1.5, 0.061551936),
        ("Ste", 10, 1.5, 0.256808954),
        ("Cir", 10, 0.5, 0.495368425),
        ("Pen", 10, 0.5, 0.67384),
        ("Hol", 10, 0.5, 0.026454144),
        ("Wav", 10, 0.5, 0.243173271),
        ("Lin", 0, 0.5, 4),
        ("Pow", 1.5, 0.5, 8),
        ("Exc", 10, 1, 0.329679954),
        ("Exc", 10, 2, 0.147856211),
    ],
)
def test_shapes(read, code, length, kappa, expected):
    model = read(f'{HEADER}{NUGGET}"2","{code}",2,{length},{kappa},0,0,0,1,1\n')
    assert model.gamma([0, 4]) == pytest.approx([0, 0.5 + 2 * expected], abs=2e-9)


def test_columns_that_r_does_not_print_may_be_absent(read):
    assert read("model,psill,range\nExp,1,10\n").gamma(30) == pytest.approx(0.95021, abs=1e-5)


def test_write_csv2(read):
    text = f'{HEADER}{NUGGET}"2","Sph",1.5,10,0.5,0,0,0,1,1\n'.replace(",", ";").replace(".", ",")
    assert read(text).sill == 2


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ('"Sph",NA,10,0.5,0,0,0,1,1', "line 3: expected a finite number for psill"),
        ('"Sph",1,ten,0.5,0,0,0,1,1', "line 3.*'ten'"),
        ('"Sph",-1,10,0.5,0,0,0,1,1', "line 3: expected a psill of 0 or more"),
        ('"Sph",1,0,0.5,0,0,0,1,1', "line 3: ranges must be"),
        ('"Mat",1,10,0,0,0,0,1,1', "line 3: the order of matern must be"),
        ('"Lin",1,10,0.5,0,0,0,1,1', "line 3: Lin with a range levels off"),
        ('"Per",1,0,0.5,0,0,0,1,1', "line 3: .* no shape like 'Per'; expected one of Sph"),
        ('"Err",1,0,0.5,0,0,0,1,1', "line 3: .* no measurement error"),
        ('"Exc",1,10,1.5,0,0,0,1,1', "line 3: .* no shape like Exc with 1.5"),
        ('"Sph",1,10', "line 3"),
    ],
)
def test_damage_is_placed(read, row, words):
    with pytest.raises(GeoschemaError, match=words):
        read(f'{HEADER}{NUGGET}"2",{row}\n')


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        ("model,psill,range\nMat,1,10\n", "kappa"),
        ("model,psill,range,ang1\nSph,1,10,30\n", "anis1"),
    ],
)
def test_a_column_that_matters_is_not_made_up(read, text, missing):
    with pytest.raises(GeoschemaError, match=missing):
        read(text)


@pytest.mark.filterwarnings("ignore:.*no place for")
def test_a_name_cannot_break_out_of_the_script(rscript, tmp_path):
    jobs = {}
    for number, escape in enumerate(["\n", "\r", '");', "\\\n", "\u2028", "\0"]):
        name = f'cu{escape}file.create("broken") #'
        geoschema.write(VariogramModel.create("spherical", name=name), tmp_path / f"{number}.R")
        jobs[tmp_path / f"{number}.R"] = [[2, 0, 0]]
    assert [curve.tolist() for curve in peers.gstat_curves(rscript, jobs)] == [[1]] * 6
    assert not (tmp_path / "broken").exists()
    with pytest.raises(GeoschemaError, match=r"write\.csv"):
        geoschema.read(tmp_path / "0.R")


def test_a_2d_model_as_r_prints_it(read):
    printed = read("  model psill range ang1 anis1\n1 Nug 0.5 0 0 1.0\n2 Sph 1.0 10 30 0.5\n")
    assert printed.gamma([4], azimuth=30) == pytest.approx(0.5 + 0.568)
    assert printed.gamma([2], azimuth=120) == pytest.approx(0.5 + 0.568)

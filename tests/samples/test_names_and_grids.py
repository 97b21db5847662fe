"""Headings in other languages and forms, and the text grids of SGeMS and Surfer."""

import numpy as np
import pyarrow as pa
import pytest

from geoschema import GeoschemaWarning, InputError, read_samples
from geoschema.options.reading import Reading
from geoschema.samples.reading import read_part

pytestmark = pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning")


def headed(header, encoding="utf-8"):
    cells = ";".join(map(str, range(1, header.count(";") + 2)))
    return f"{header}\n{cells}\n".encode(encoding)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Norte;Este;Cota", "cp1252"),
        ("Coordenada Y;Coordenada X;Elevación (m)", "cp1252"),
        ("NORTE;LESTE;Elevação", "cp1252"),
        ("Ordonnée;Abscisse;Côte", "cp1252"),
        ("Hochwert;Rechtswert;Höhe", "cp1252"),
        ("HW;RW;Teufe", "cp1252"),
        ("Breitengrad;Längengrad;Geländehöhe", "cp1252"),
        ("Север;Восток;Отметка, м", "cp1251"),
        ("Широта;Долгота;Высота", "cp1251"),
        ("北坐标;东坐标;高程", "gbk"),
        ("纬度;经度;海拔", "gbk"),
        ("纵坐标;横坐标;孔口标高", "gbk"),
        ("Norte;Este;Altitud_msnm", "cp1252"),
        ("Geogr. Breite;Geogr. Länge;Hoehe_NN", "cp1252"),
    ],
)
def test_names_in_other_languages(header, encoding, notes):
    north, east, height = header.split(";")
    for saved_as in ("utf-8", encoding):
        notes.clear()
        content = headed(f"{header};v", saved_as)
        assert read_samples(content, value="v").coord_names == (east, north)
        assert f"{height!r} is not taken as z" in notes.text
        advised = notes.text.split("--coords ")[1].split()[0]
        assert read_samples(content, value="v", coords=advised).coords.tolist() == [[2, 1, 3]]


def test_words_of_two_meanings_are_no_coordinates():
    assert read_samples(headed("X;Y;Longitud;Est;v"), value="v").coord_names == ("X", "Y")
    with pytest.warns(GeoschemaWarning, match="only 'x'"):
        read_samples(headed("x;HW;v"), value="v")


def test_an_x_that_surveyors_measure_northward_is_mentioned(notes):
    read_samples(headed("X坐标;Y坐标;v"))
    assert "if it runs north add --coords Y坐标,X坐标" in notes.text


@pytest.mark.parametrize(("third", "count"), [("Z  metres above sea", 3), ("Z score of Kh", 2)])
def test_descriptions_after_gslib_names(third, count):
    content = f"Wells\n4\nY, northing\nX ft   east of the pad\n{third}\nKh  in mD\n1 2 3 4\n"
    assert read_samples(content.encode(), value="Kh").coords.tolist() == [[2, 1, 3][:count]]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("sign", [",", ";", "\t"])
@pytest.mark.parametrize("title", ["", "Assays\n"])
def test_line_breaks_in_quoted_headings(end, sign, title):
    content = f'{title}"X\n(m)",Y,"Zn\n\ntotal\n(ppm)"\n1,2,3\n4,5,6\n'.replace(",", sign)
    found = read_samples(content.replace("\n", end).encode())
    assert (found.names, found.values.tolist()) == (("Zn total (ppm)",), [[3], [6]])
    with pytest.raises(InputError, match=f"line {7 + bool(title)}: .*'lost'"):
        read_samples(content.replace("6", "lost").replace("\n", end).encode())


@pytest.mark.parametrize(
    ("title", "spacing"),
    [("3 2 1", 1), ("grid (3x2x1)", 1), ("3 2 1 5 5 1 0 0 0", 5), ("3 2 1 0 0 0 5 5 1", 5)],
)
def test_sgems_grids(title, spacing):
    content = f"{title}\n1\nporo\n0\n1\n2\n10\n11\n12\n".encode()
    found = read_samples(content)
    np.testing.assert_array_equal(found.values[:, 0] * spacing, found.coords @ [1, 10])
    with pytest.raises(InputError, match="has 6 cells, but there are 5 rows"):
        read_samples(content[:-3])


SURFER = b"DSAA\n3 2\n100 120\n50 55\n1 6\n1 2\n3\n\n4 1.70141e+038 6\n"


def test_surfer_rows_run_from_the_south():
    found = read_samples(SURFER)
    assert found.coords[[0, 2, 3]].tolist() == [[100, 50], [120, 50], [100, 55]]
    np.testing.assert_array_equal(found.values[:, 0], [1, 2, 3, 4, np.nan, 6])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"038 6", b"038", "cut off"),
        (b"3 2", b"3 1.5", "correct the header"),
        (b"\n4 ", b"\nx ", "line 9"),
    ],
)
def test_a_damaged_surfer_grid(old, new, message):
    with pytest.raises(InputError, match=message):
        read_samples(SURFER.replace(old, new))


def test_holes_by_name(notes):
    content = headed("Drillhole Number;x;y;from;to;v")
    found = read_samples(content, value="v", hole="auto")
    assert (found.holes.tolist(), found.depths.tolist()) == (["1"], [4.5])
    assert "holes 'Drillhole Number'" in notes.text
    assert read_samples(headed("x;y;dh"), hole="auto").holes is None
    assert read_samples(b"2 1 1\n1\nwell\n0\n1\n", hole="auto").holes is None
    assert read_samples(headed("Pozo;x;y;depth;md;v"), value="v", hole="auto").depths is None


def test_a_value_that_repeats_z_in_stacked_samples_stays_in_three_dimensions():
    x, y, z = np.indices((3, 3, 3)).reshape(3, -1)
    with pytest.warns(GeoschemaWarning, match="both a value and a coordinate"):
        assert read_samples({"x": x, "y": y, "z": z, "v": z}).coords.shape == (27, 3)


def test_a_colon_may_come_before_a_description():
    content = b"Wells\n3\nY: north\nX: east\nAu: gold\n1 2 3\n"
    assert read_samples(content, value="Au").coords.tolist() == [[2, 1]]


def test_a_depth_that_mirrors_z_is_a_surface_and_a_part_of_a_dataset_says_so():
    x, y, z = np.random.default_rng(0).uniform(0, 100, (3, 30))
    table = {"x": x, "y": y, "z": -z, "top": z.round(1)}
    with pytest.warns(GeoschemaWarning, match="'top' repeats 'z', which is therefore not"):
        assert read_samples(table).coord_names == ("x", "y")
    with pytest.warns(GeoschemaWarning, match="'top' repeats 'z', so it is both"):
        read_part(pa.table(table), Reading(), "part")


@pytest.mark.parametrize("start", ['<?xml version="1.0"?>\n<kml>', '<VRTDataset rasterXSize="4">'])
def test_markup_is_not_taken_for_a_table(start):
    with pytest.raises(InputError, match="XML or HTML, which is not read"):
        read_samples(f"{start}\n<a>1,2,3</a>\n".encode())

"""GSLIB, grids, typed files, workbooks, GeoJSON, Evo pointsets and frames."""

import hashlib
import io
import json
import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

from geoschema import GeoschemaWarning, InputError, OptionError, read_samples


@pytest.fixture
def columns(rows):
    return {
        name: [
            cell if name in ("hole", "domain") else float(cell) if cell else None for cell in cells
        ]
        for name, *cells in zip(*rows, strict=True)
    }


def masked(columns):
    au = np.array([-5.0 if cell is None else cell for cell in columns["au"]])
    return {**columns, "au": np.ma.masked_less(au, 0), "hole": np.array(columns["hole"])}


def geo_frame(columns):
    import geopandas

    frame = pd.DataFrame(columns)
    points = geopandas.points_from_xy(*(frame.pop(axis) for axis in "xyz"))
    return geopandas.GeoDataFrame(frame, geometry=points)


FRAMES = {
    "dict": dict,
    "masked": masked,
    "words among numbers": lambda c: {**c, "au": ["NS" if au is None else au for au in c["au"]]},
    "arrow": pa.table,
    "record batch": pa.record_batch,
    "pandas": pd.DataFrame,
    "pandas nullable": lambda c: pd.DataFrame(c).convert_dtypes().astype({"domain": "category"}),
    "pandas indexed": lambda c: pd.DataFrame(c).set_index(["hole", "from"]),
    "record array": lambda c: pd.DataFrame(c).to_records(index=False),
    "polars": lambda c: pl.DataFrame(c).cast({"domain": pl.Categorical}),
    "polars lazy": pl.LazyFrame,
    "geopandas": geo_frame,
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames(kind, columns, same_as_twin):
    assert same_as_twin(FRAMES[kind](columns)).source.sha256 is None


def test_a_callers_arrays_are_left_alone():
    given = {"x": np.arange(3.0), "v": np.array([1.0, -99.0, 2.0])}
    read_samples(given, missing=-99)
    assert given["v"].tolist() == [1, -99, 2]


def test_no_frame_library_is_needed(deposit):
    script = (
        "import sys\n"
        "class Absent:\n"
        "    def find_spec(self, name, *_):\n"
        "        if name in ('pandas', 'polars', 'geopandas'): raise ModuleNotFoundError(name)\n"
        "sys.meta_path.insert(0, Absent())\n"
        "from geoschema import read_samples\n"
        "print(len(read_samples({'x': [0, 1], 'v': [2, 3]})), read_samples(sys.argv[1], value=8))"
    )
    run = subprocess.run([sys.executable, "-c", script, deposit], capture_output=True, text=True)
    assert run.stdout.startswith("2 Samples("), run.stderr


def test_what_is_no_table():
    with pytest.raises(OptionError, match="from a list"):
        read_samples([1, 2])
    with pytest.raises(InputError, match="columns of one length"):
        read_samples({"x": [1, 2], "v": [1]})
    with pytest.raises(InputError, match="row 1: column 'v' holds '2024-01-01"):
        read_samples(pd.DataFrame({"x": [1], "v": pd.to_datetime(["2024-01-01"])}))


def write_stream(table, path):
    with pa.ipc.new_stream(str(path), table.schema) as writer:
        writer.write_table(table)


@pytest.mark.parametrize("write", [pq.write_table, pyarrow.feather.write_feather, write_stream])
def test_parquet_and_arrow_files(write, columns, tmp_path, same_as_twin):
    path = tmp_path / "samples.bin"
    write(pa.table(columns), path)
    assert same_as_twin(path).source.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut-off"):
        read_samples(path, value="cu")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook(columns, tmp_path, same_as_twin):
    table = [list(columns), *zip(*columns.values(), strict=True)]
    same_as_twin(workbook(tmp_path / "plain.xlsx", Notes=[["By Zoë", 2024]], Assays=table))
    units = [None, "m", "m", "m", "m", "m", None, "%", "g/t"]
    dressed = [["North pit"], [], table[0], units, *table[1:9], [], *table[9:], ["Total", 1, 2]]
    path = workbook(tmp_path / "b.xlsx", Notes=[[1, 2]], Assays=[[None, *row] for row in dressed])
    for sheet in ("assays", 3):
        with pytest.warns(GeoschemaWarning, match="totals"):
            same_as_twin(path, sheet=sheet)
    with pytest.raises(InputError, match="--sheet; there are 'Notes', 'Assays'"):
        read_samples(path, value="cu")
    with pytest.raises(InputError, match="no sheet 'Collars'"):
        read_samples(path, value="cu", sheet="Collars")


def test_workbook_cells_keep_their_type(tmp_path):
    rows = [["hole", "x", "v"], ["007", 1, 1.234], [7, 2, "2,5"], [7, 3, "lost"]]
    path = workbook(tmp_path / "a.xlsx", Data=rows)
    found = read_samples(path, value="v", hole="hole", missing="lost")
    assert found.holes.tolist() == ["007", "7", "7"]
    assert found.values[:2, 0].tolist() == [1.234, 2.5]
    with pytest.raises(InputError, match="sheet 'Data', row 4: column 'v' holds 'lost'"):
        read_samples(path, value="v")


def collection(*features):
    shaped = [
        {"geometry": at and {"type": "Point", "coordinates": at}, "properties": properties}
        for at, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": shaped})


def test_geojson(columns, saved, same_as_twin):
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    features = [([record.pop(axis) for axis in "xyz"], record) for record in records]
    same_as_twin(saved(collection(*features)))


def test_geojson_degrees_and_faults(saved):
    content = collection(([6.8, 47.1, 900], {"z": 1}), (None, {"z": 2}), ([6.9, 47.2], {}))
    found = read_samples(saved(content), value="z")
    assert found.coord_names == ("longitude", "latitude")
    np.testing.assert_array_equal(found.values[:, 0], [1, np.nan])
    assert found.dropped == {"no coordinates": 1}
    with pytest.raises(InputError, match="feature 1: a 'Polygon' is not a sample"):
        read_samples(saved(content.replace("Point", "Polygon")))
    with pytest.raises(InputError, match="broken JSON, line 1"):
        read_samples(saved(content[:-9]))


@pytest.fixture
def pointset(columns, tmp_path):
    folder = tmp_path / "object"
    (folder / "blobs").mkdir(parents=True)

    def blob(**arrays):
        packed = io.BytesIO()
        pq.write_table(table := pa.table(arrays), packed)
        name = hashlib.sha256(packed.getvalue()).hexdigest()
        (folder / "blobs" / name).write_bytes(packed.getvalue())
        return {"data": name, "length": len(table)}

    def attribute(name, kind, cells, code, **more):
        values = blob(data=[code if cell is None else cell for cell in cells])
        described = {"nan_description": {"values": [code]}} if code else {}
        return {"name": name, "attribute_type": kind, "values": values, **described, **more}

    lookup = blob(key=[9, 4], value=["sulphide", "oxide"])
    codes = [4 if domain == "oxide" else 9 for domain in columns["domain"]]
    attributes = [
        *(attribute(name, "scalar", columns[name], -7.5) for name in ("from", "to", "cu", "au")),
        attribute("hole", "string", columns["hole"], None),
        attribute("domain", "category", codes, -1, table=lookup),
        attribute("zone", "category", [None, *codes[1:]], -1, table=lookup),
        {"name": "normals", "attribute_type": "vector"},
    ]
    locations = {"coordinates": blob(**{k: columns[k] for k in "xyz"}), "attributes": attributes}
    document = {"schema": "/objects/pointset/1.3.0/pointset.schema.json", "locations": locations}
    (folder / "points.json").write_text(json.dumps(document))
    return folder / "points.json"


def test_pointset(pointset, same_as_twin, tmp_path, columns):
    same_as_twin(pointset)
    same_as_twin(shutil.make_archive(tmp_path / "packed", "zip", pointset.parent))
    zones = read_samples(pointset, value="cu", by="zone").domains
    assert zones.tolist() == ["", *columns["domain"][1:]]


def test_the_height_of_a_pointset_as_the_value_is_no_coordinate(pointset):
    assert read_samples(pointset, value="z").coord_names == ("x", "y")


def test_pointset_faults(pointset):
    document = json.loads(pointset.read_text())
    blob = pointset.parent / "blobs" / document["locations"]["attributes"][2]["values"]["data"]
    blob.write_bytes(blob.read_bytes() + b" ")
    with pytest.raises(InputError, match=r"attribute 'cu': blob \w+ has changed"):
        read_samples(pointset, value="cu")
    blob.unlink()
    with pytest.raises(InputError, match="was not found"):
        read_samples(pointset, value="cu")
    del document["locations"]["coordinates"]
    pointset.write_text(json.dumps(document))
    with pytest.raises(InputError, match="no 'coordinates'"):
        read_samples(pointset, value="au")


HEADER = "Title, 3 of them\n3 columns\nX location \t\nYlocation\nCu grade, in %\n"


@pytest.mark.parametrize(
    "records",
    [
        "1 2 .06\n3 3 0.\n",
        "1\t2  6D-2 \r\n\r\n3\t 3 0E0\r\n\r\n",
        "1,2, .06\n3 , 3,0,\n",
        "1 2\n.06\n3\n3\n0",
        "1 2 .06 first\n2*3 0\n",
        "1 2 0,06\n3 3 0,0\n",
    ],
)
def test_gslib_records(records, saved):
    found = read_samples(saved(HEADER + records), value="cu")
    assert found.names == ("Cu grade, in %",)
    assert found.coords.tolist() == [[1, 2], [3, 3]]
    assert found.values[:, 0].tolist() == [0.06, 0]


@pytest.mark.parametrize("title", ["", "1 2 3", "x,y,z", "\nTitle"])
def test_gslib_titles_are_free(title, saved):
    assert read_samples(saved(f"{title}\n2\nx\nv\n1 5\n2 6\n")).values[:, 0].tolist() == [5, 6]


def test_gslib_surplus_is_dropped_aloud(saved):
    with pytest.warns(GeoschemaWarning, match="line 7: 1 record with more than 3"):
        assert read_samples(saved(HEADER + "1 2 3\n4 5 6 7\n")).values[:, 0].tolist() == [3, 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "1 2 3\n4 5", "line 7: 2 numbers.*cut off"),
        (HEADER + "1 2 3\n4 5\n7 8 9\n", "line 7: 2 numbers"),
        (HEADER + "1 2 3\n\n4 5 ****\n", r"line 8: column .* holds '\*\*\*\*'"),
        ("Title\n4\nx\ny\nv\n1 2 3\n4 5 6\n", "line 2: .* announces 4 columns"),
        ("Title\n2\nx\ny\nv\n1 2 3\n4 5 6\n", "line 2: .* announces 2 columns"),
        ("Title\n1 2 2 1\nv\n1\n2\n3\n", "has 4 cells, but there are 3 rows"),
    ],
)
def test_gslib_faults(content, message, saved):
    with pytest.raises(InputError, match=message):
        read_samples(saved(content))


def test_gslib_grids_run_x_first(saved):
    cells = "".join(f"{x + 10 * y + 100 * z}\n" for z in (0, 1) for y in (0, 1) for x in (0, 1, 2))
    plain = read_samples(saved("Grid\n1\nv\n" + cells), grid="3,2,2")
    np.testing.assert_array_equal(plain.values[:, 0], plain.coords @ [1, 10, 100])
    described = read_samples(saved("Grid\n1 3 2 2 .5 1 7 2 3 4 1\nv\n" + cells))
    np.testing.assert_array_equal(described.coords, plain.coords * [2, 3, 4] + [0.5, 1, 7])


ESRI = "NCOLS 3\nnrows 2\nxllcorner 100\nyllcorner 50\ncellsize 10\nNODATA_value -9999\n"


def test_esri_rows_run_from_the_north(saved):
    found = read_samples(saved(ESRI + "1 2 -9999\n4 5\n6\n"))
    cells = {tuple(at): value for at, [value] in zip(found.coords, found.values, strict=True)}
    assert np.isnan(cells.pop((125, 65)))
    assert cells == {(105, 65): 1, (115, 65): 2, (105, 55): 4, (115, 55): 5, (125, 55): 6}
    centred = read_samples(saved(ESRI.replace("corner", "center") + "1 2 3 4 5 6"))
    assert centred.coords[0].tolist() == [100, 50]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ESRI + "1 2 3\n4 5", "cut off"),
        (ESRI + "1 2 3\n4 x 6", "line 8: .* 'x'"),
        (ESRI + "1 -999 3\n4 5 6", "line 7: .*--missing=-999"),
        (ESRI.replace("cellsize 10\n", "") + "1 2 3 4 5 6", "needs a positive cellsize"),
    ],
)
def test_esri_faults(content, message, saved):
    with pytest.raises(InputError, match=message):
        read_samples(saved(content))


@pytest.mark.parametrize("shape", [(5,), (3, 3), (2, 3, 4)])
@pytest.mark.parametrize("order", "CF")
def test_npy_is_indexed_east_north_up(shape, order, tmp_path):
    weights = [1, 10, 100][: len(shape)]
    np.save(tmp_path / "a.npy", np.tensordot(weights, np.indices(shape), 1).copy(order))
    found = read_samples(tmp_path / "a.npy")
    assert len(found) == np.prod(shape)
    np.testing.assert_array_equal(found.values[:, 0], found.coords @ weights)


def test_npy_as_columns_and_never_unpickled(tmp_path):
    np.save(path := tmp_path / "a.npy", [[0, 1, 5], [2, 3, 6]])
    assert read_samples(path, coords="1,2", value=3).values[:, 0].tolist() == [5, 6]
    np.save(path, np.array([{}], dtype=object))
    with pytest.raises(InputError, match=r"not a whole \.npy file of numbers"):
        read_samples(path)


def test_a_dict_of_dicts_gives_its_cells_and_not_its_keys():
    frame = pd.DataFrame({"x": [10, 20], "v": [1.5, 2.5]})
    for columns in (frame.to_dict(), {"x": {"a": 10, "b": 20}, "v": {"b": 2.5, "a": 1.5}}):
        found = read_samples(columns)
        assert (found.coords.tolist(), found.values.tolist()) == ([[10], [20]], [[1.5], [2.5]])
    for column in ({0: 1.5, 1: 2.5}, {1.5, 2.5}):
        with pytest.raises(InputError, match="'v' must be a one-dimensional array"):
            read_samples({"x": [10, 20], "v": column})

"""Shapefiles, GeoPackages, GeoParquet and the geometry of frames."""

import gzip
import shutil
import sys

import geopandas
import numpy as np
import pytest

from geoschema import (
    GeoschemaError,
    GeoschemaWarning,
    InputError,
    MissingExtraError,
    OptionError,
    estimate,
    read_samples,
)

KINDS = ["shp", "zip", "gpkg", "parquet", "geoarrow", "feather", "geojson", "frame"]


def written(frame, kind, folder):
    path = folder / f"sondajes año.{kind}"
    if kind == "zip":
        (folder / "parts" / "inner").mkdir(parents=True)
        frame.to_file(folder / "parts" / "inner" / "collars.shp")
        return shutil.make_archive(folder / "collars", "zip", folder / "parts")
    if kind in ("parquet", "geoarrow"):
        frame.to_parquet(path, geometry_encoding="WKB" if kind == "parquet" else kind)
    elif kind == "feather":
        frame.to_feather(path)
    elif kind != "frame":
        frame.to_file(path)
    return frame if kind == "frame" else path


def with_heights(points, heights):
    shapes = geopandas.points_from_xy(points.geometry.x, points.geometry.y, heights, crs=32632)
    return points.set_geometry(shapes)


@pytest.mark.parametrize("kind", KINDS)
def test_points_give_the_variogram_of_their_csv(kind, points, tmp_path, same_variogram):
    table = points.drop(columns="geometry").assign(x=points.geometry.x, y=points.geometry.y)
    found = read_samples(written(points, kind, tmp_path), value="cu", by="zone")
    same_variogram(found, read_samples(table.to_csv().encode(), value="cu"), maxlag=400)
    assert found.domains.tolist() == points.zone.tolist()
    assert found.source.crs.definition == "EPSG:32632"
    assert estimate(found).distance_unit == "m"


@pytest.mark.parametrize("kind", KINDS)
def test_a_height_is_a_coordinate_or_a_value_but_never_both(kind, points, tmp_path):
    heights = np.arange(120.0) / 4
    source = written(with_heights(points.assign(elev=heights.round(1)), heights), kind, tmp_path)
    np.testing.assert_array_equal(read_samples(source, value="cu").coords[:, 2], heights)
    surface = read_samples(source, value="z")
    assert surface.coord_names == ("x", "y")
    np.testing.assert_array_equal(surface.values[:, 0], heights)
    with pytest.warns(GeoschemaWarning, match=r"'elev' repeats 'z'.*for 3-D add --coords x,y,z"):
        assert read_samples(source, value="elev").coord_names == ("x", "y")


@pytest.mark.parametrize("crs", [32632, 4326])
def test_bare_points_with_heights_are_a_surface(crs, points, tmp_path):
    bare = with_heights(points[["geometry"]], np.arange(120.0)).to_crs(crs)
    found = read_samples(written(bare, "geojson", tmp_path))
    assert (found.coords.shape[1], found.values[:, 0].tolist()) == (2, list(range(120)))


def test_a_point_without_a_place_is_counted(points, tmp_path):
    lacking = points.copy()
    lacking.loc[3, "geometry"] = None
    found = read_samples(written(lacking, "gpkg", tmp_path), value="cu")
    assert found.dropped == {"no coordinates": 1}
    np.testing.assert_array_equal(found.values[:, 0], points.cu.drop(3))


@pytest.mark.parametrize("kind", ["gpkg", "zip"])
def test_layers(kind, points, tmp_path, notes):
    def save(frame, layer):
        if kind == "gpkg":
            frame.to_file(tmp_path / "site.gpkg", layer=layer)
            return tmp_path / "site.gpkg"
        (tmp_path / "parts").mkdir(exist_ok=True)
        frame.to_file(tmp_path / "parts" / f"{layer}.shp")
        return shutil.make_archive(tmp_path / "site", "zip", tmp_path / "parts")

    save(points.set_geometry(points.buffer(5)), "pits")
    assert len(read_samples(save(points, "soil"), value="cu")) == 120
    assert "reading layer 'soil', the only one of points" in notes.text
    path = save(points[:50], "rock")
    with pytest.raises(InputError, match=r"choose a layer with --layer; there are '(rock|soil)'"):
        read_samples(path, value="cu")
    assert len(read_samples(path, value="cu", layer="ROCK")) == 50
    with pytest.raises(InputError, match="no layer 'till'"):
        read_samples(path, value="cu", layer="till")
    with pytest.raises(InputError, match="must be points, not 'Polygon'"):
        read_samples(path, value="cu", layer="pits")


def test_columns_can_place_shapes_that_are_not_points(points, tmp_path):
    blocks = points.assign(east=points.geometry.x, north=points.geometry.y)
    path = written(blocks.set_geometry(points.buffer(5)), "gpkg", tmp_path)
    with pytest.raises(InputError, match="--coords east,north"):
        read_samples(path, value="cu")
    assert len(read_samples(path, value="cu", coords="east,north")) == 120


def test_other_columns_are_not_in_the_system_of_the_geometry(points):
    frame = points.assign(a=points.geometry.x, b=points.geometry.y, c=points.geometry.x / 0.3048)
    assert read_samples(frame, value="cu", coords="a,b").source.crs.unit == "m"
    assert read_samples(frame, value="cu", coords="c,b").source.crs is None


def test_a_geopackage_may_be_compressed_or_piped(points, tmp_path):
    data = written(points, "gpkg", tmp_path).read_bytes()
    assert len(read_samples(gzip.compress(data), value="cu")) == 120


@pytest.mark.parametrize("ending", ["shp", "shx", "dbf", "gpkg"])
def test_a_file_that_is_cut_off_is_refused(ending, points, tmp_path):
    path = written(points, "gpkg" if ending == "gpkg" else "shp", tmp_path)
    part = path.with_suffix(f".{ending}")
    part.write_bytes(part.read_bytes()[: part.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match=r"copy (it|them all) again"):
        read_samples(path, value="cu")


def test_the_parts_of_a_shapefile(points, tmp_path):
    path = written(points, "shp", tmp_path)
    before = read_samples(path, value="cu").source.sha256
    written(points.assign(cu=points.cu * 2), "shp", tmp_path)
    assert read_samples(path, value="cu").source.sha256 != before
    with pytest.raises(InputError, match=r"part of a shapefile; give the \.shp"):
        read_samples(path.with_suffix(".dbf"), value="cu")
    path.with_suffix(".prj").unlink()
    assert read_samples(path, value="cu").source.crs is None
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"its \.dbf must be beside"):
        read_samples(path, value="cu")


@pytest.mark.parametrize("option", [{"layer": "a"}, {"band": 1}, {"window": "0,0,1,1"}])
def test_an_option_for_another_kind_of_file_is_refused(option):
    for source in (b"x,v\n0,1\n", {"x": [0], "v": [1]}):
        with pytest.raises(OptionError, match=f"--{next(iter(option))} does not apply"):
            read_samples(source, **option)


@pytest.mark.parametrize("kind", ["shp", "zip", "gpkg", "parquet", "tif", "nc"])
def test_without_the_extra_one_line_says_what_to_install(
    kind, points, raster, tmp_path, monkeypatch
):
    if kind == "nc":
        points["cu"].to_xarray().to_netcdf(path := tmp_path / "points.nc")
    else:
        path = raster() if kind == "tif" else written(points, kind, tmp_path)
    for library in ("pyogrio", "rasterio", "xarray", "netCDF4", "pyproj", "shapely"):
        monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(GeoschemaError, match=r"^[^\n]*pip install 'geoschema\[geo\]'$") as caught:
        read_samples(path, value="cu")
    assert caught.type is MissingExtraError


def test_without_the_extra_what_needs_none_is_still_read(points, tmp_path, monkeypatch):
    placed = points.assign(east=points.geometry.x, north=points.geometry.y)
    paths = written(placed, "parquet", tmp_path), written(points, "geojson", tmp_path)
    for library in ("pyproj", "shapely"):
        monkeypatch.setitem(sys.modules, library, None)
    assert [len(read_samples(path, value="cu")) for path in paths] == [120, 120]


def test_a_height_beside_flat_points_is_mentioned(points, tmp_path, notes):
    points.assign(RL=np.arange(120.0)).to_file(path := tmp_path / "site.gpkg")
    read_samples(path, value="cu")
    assert "'RL' is not taken as z; for 3-D add --coords x,y,RL" in notes.text


def test_a_geometry_that_columns_overrule_is_mentioned(points, tmp_path, notes):
    degrees = points.to_crs(4326).geometry
    points.assign(lon=degrees.x, lat=degrees.y).to_parquet(path := tmp_path / "site.parquet")
    assert read_samples(path, value="cu").coord_names == ("lon", "lat")
    found = read_samples(path, value="cu", coords=notes.text.split("see --coords ")[1].split()[0])
    assert found.source.crs.definition == "EPSG:32632"

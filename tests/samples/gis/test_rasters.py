"""GeoTIFF and NetCDF files give the cells of their arrays, in the right places."""

import netCDF4
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import xarray

from geoschema import GeoschemaWarning, InputError, OptionError, Samples, estimate, read_samples
from geoschema.pairs import choice
from geoschema.samples.sources.gis import window


def assert_cells(found, cells, origin=(500_015, 5_500_010)):
    expected = Samples.from_grid(cells, spacing=(30, 20), origin=origin)
    np.testing.assert_allclose(found.coords, expected.coords, rtol=0, atol=1e-6)
    np.testing.assert_allclose(found.values, expected.values, rtol=1e-12)


@pytest.fixture(params=["GTiff", "COG", "netCDF", "netCDF from the north"])
def converted(request, tmp_path):
    """A GeoTIFF as another of GDAL's drivers writes it."""

    def convert(path):
        driver, *northern = request.param.split()
        copy = tmp_path / ("copy.nc" if driver == "netCDF" else "copy.tif")
        options = {"WRITE_BOTTOMUP": "NO", "FORMAT": "NC4"} if northern else {}
        rasterio.shutil.copy(path, copy, driver=driver, **options)
        return copy

    return convert


def test_a_raster_gives_the_variogram_of_its_array(raster, converted, cells, same_variogram):
    found = read_samples(converted(raster()))
    assert_cells(found, cells)
    same_variogram(found, Samples.from_grid(cells, spacing=(30, 20)))
    assert estimate(found).distance_unit == "m"


def test_no_data_scale_and_offset(raster, converted, cells):
    stored = (cells * 16).astype(np.int16)
    stored[2, 3] = 77
    path = raster(stored, nodata=77)
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [0.5], [100]
    assert_cells(read_samples(converted(path)), np.where(stored == 77, np.nan, stored / 2 + 100))


def test_bands(raster, converted, cells):
    path = converted(raster(cells, -cells))
    with pytest.raises((InputError, OptionError), match=r"--band|--value"):
        read_samples(path)
    assert_cells(read_samples(path, band=2), -cells)
    assert read_samples(path, value=["band 1", "band 2"]).values.sum(axis=1).max() == 0
    with pytest.raises(InputError, match="no band '3'"):
        read_samples(path, band=3)


def test_a_window(raster, converted, cells):
    path = converted(raster())
    found = read_samples(path, window="500060,5500020,500150,5500100")
    assert_cells(found, cells[2:5, 1:5], origin=(500_075, 5_500_030))
    with pytest.raises(InputError, match="no cell lies in the window") as caught:
        read_samples(path, window=(0, 0, 9, 9))
    assert_cells(read_samples(path, window=str(caught.value).split("--window=")[1]), cells)


def test_too_many_cells_are_refused_with_a_window_that_works(raster, converted, monkeypatch):
    path = converted(raster())
    monkeypatch.setattr(window, "memory", lambda: 60 * window.BYTES_A_CELL)
    with pytest.raises(InputError, match="108 cells need") as caught:
        read_samples(path)
    assert 20 <= len(read_samples(path, window=str(caught.value).split("--window=")[1])) <= 60


def test_a_vast_raster_is_refused_before_it_is_read(tmp_path):
    size = {"width": 400_000, "height": 400_000, "blockxsize": 4096, "blockysize": 4096}
    with rasterio.open(
        tmp_path / "vast.tif",
        "w",
        count=1,
        dtype="uint8",
        tiled=True,
        sparse_ok=True,
        transform=rasterio.Affine.scale(2, -2),
        **size,
    ):
        pass
    with pytest.raises(InputError, match=r"160,000,000,000 cells.*--window="):
        read_samples(tmp_path / "vast.tif")


@pytest.mark.parametrize("internal", [True, False])
def test_a_mask_beside_a_value_for_no_data(internal, raster, cells):
    marked = cells.copy()
    marked[0, 0] = -9999
    path = raster(marked, nodata=-9999)
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal), rasterio.open(path, "r+") as file:
        file.write_mask((cells < 1).T[::-1])
    assert_cells(read_samples(path), np.where((cells < 1) & (marked > -9999), cells, np.nan))


def test_an_alpha_band_is_a_mask(raster, cells):
    grey = (cells * 4 + 100).astype(np.uint8)
    path = raster(grey, np.where(cells < 1, 255, 0).astype(np.uint8), alpha="YES")
    assert_cells(read_samples(path), np.where(cells < 1, grey, np.nan))


def test_an_undeclared_code_is_found_by_row_and_column(raster, cells):
    marked = cells.copy()
    marked[4, 1] = -9999
    with pytest.raises(InputError, match=r"row 8, column 5: .*--missing=-9999"):
        read_samples(raster(marked))


def test_rows_from_the_south_and_columns_from_the_east(raster, cells):
    transform = rasterio.Affine(-30, 0, 500_360, 0, 20, 5_500_000)
    assert_cells(read_samples(raster(cells[::-1, ::-1], transform=transform)), cells)


def test_a_rotated_raster_is_read_as_points(raster):
    path = raster(transform=rasterio.Affine(24, 12, 500_000, 18, -16, 5_500_000))
    found = read_samples(path)
    with rasterio.open(path) as file:
        np.testing.assert_array_equal(found.values, list(file.sample(found.coords)))


def test_a_world_file_places_a_plain_tiff(raster, cells):
    path = raster(profile="BASELINE", tfw="YES")
    assert_cells(read_samples(path), cells)
    for companion in path.parent.glob("dem.*"):
        companion.unlink() if companion != path else None
    with pytest.warns(GeoschemaWarning, match="no cell size"):
        assert_cells(read_samples(path, spacing=(30, 20)), cells, origin=0)


@pytest.mark.parametrize("driver", ["GSAG", "GSBG", "GS7BG"])
def test_surfer_grids(driver, raster, cells, tmp_path):
    if driver == "GS7BG":  # Some versions of GDAL fail to write an oblong one.
        cells = cells[:9, :9]
    holed = np.where(cells > 2, -9999, cells).astype(np.float32)
    rasterio.shutil.copy(raster(holed, nodata=-9999), tmp_path / "dem.grd", driver=driver)
    assert_cells(read_samples(tmp_path / "dem.grd"), np.where(cells > 2, np.nan, cells))


def test_a_raster_that_is_cut_off_is_refused(raster, converted):
    path = converted(raster(np.random.default_rng(0).normal(size=(90, 90))))
    whole = path.read_bytes()
    for lost in (len(whole) // 2, 200):
        path.write_bytes(whole[:-lost])
        with pytest.raises(InputError, match="copy it again"):
            read_samples(path)


def test_rasters_take_the_fft_path(raster, converted, monkeypatch):
    noise = np.random.default_rng(0).normal(size=(200, 150))
    transform = rasterio.Affine(0.3, 0, 500_000.123, 0, -0.7, 5_500_000.456)
    found = read_samples(converted(raster(noise, transform=transform)))
    used = []
    search = choice.search_fft
    monkeypatch.setattr(choice, "search_fft", lambda *a, **k: used.append(1) or search(*a, **k))
    estimate(found)
    assert used


def test_netcdf_variables_and_times(cells, tmp_path):
    coords = {
        "time": np.array(["2020-01-01", "2020-01-02"], "M8[ns]"),
        "northing": 5_500_010 + 20.0 * np.arange(9),
        "easting": 500_015 + 30.0 * np.arange(12),
    }
    rain = (tuple(coords), [cells.T, 2 * cells.T])
    dataset = xarray.Dataset({"rain": rain, "dem": (("easting", "northing"), cells + 7)}, coords)
    packing = {"dtype": "int16", "scale_factor": 1 / 16, "add_offset": 7, "_FillValue": -1000}
    dataset.to_netcdf(path := tmp_path / "model.nc", encoding={"dem": packing})
    for source in (path, path.read_bytes(), dataset):
        with pytest.raises(OptionError, match="--value; there are 'rain', 'dem'"):
            read_samples(source)
        assert_cells(read_samples(source, value="DEM"), cells + 7)
        with pytest.raises(InputError, match=r"'time' is no direction in space.*--band N"):
            read_samples(source, value="rain")
        assert_cells(read_samples(source, value="rain", band=2), 2 * cells)


def test_netcdf_stations_and_curved_grids(tmp_path):
    lon, lat = np.array([[[7.0, 7.1], [7.02, 7.13]], [[50.0, 50.01], [50.1, 50.12]]])
    places = {"lon": (("j", "i"), lon), "lat": (("j", "i"), lat)}
    curved = xarray.Dataset({"v": (("j", "i"), lon + lat)}, places)
    for dataset in (curved, curved.stack(station=("j", "i"), create_index=False)):
        dataset.to_netcdf(tmp_path / "v.nc")
        found = read_samples(tmp_path / "v.nc")
        assert (found.coord_names, len(found)) == (("longitude", "latitude"), 4)
        np.testing.assert_array_equal(found.values[:, 0], found.coords.sum(axis=1))


def test_validate_repeats_the_band_and_the_window(raster, converted, cells, cli, tmp_path):
    path, output = converted(raster(cells, cells**2)), tmp_path / "dem.json"
    window = "--window=500000,5500000,500200,5500200"
    assert cli("estimate", path, "--band", 2, window, "-o", output).exit_code == 0
    assert cli("validate", output, "--source", path).exit_code == 0
    assert "differs" in cli("validate", output, "--source", path, window[:-3] + "100").output


@pytest.mark.parametrize(("kind", "scale"), [("f4", 1), ("i2", 1 / 16)])
def test_cells_masked_with_no_stated_fill_value_are_missing(kind, scale, cells, tmp_path):
    with netCDF4.Dataset(path := tmp_path / "dem.nc", "w") as file:
        for name, first, step, count in (("x", 500_015, 30, 12), ("y", 5_500_010, 20, 9)):
            file.createDimension(name, count)
            file.createVariable(name, "f8", name)[:] = first + step * np.arange(count)
        heights = file.createVariable("h", kind, ("x", "y"))
        heights.scale_factor = scale
        heights[:] = np.ma.masked_less(cells, 0)
    assert_cells(read_samples(path), np.where(cells < 0, np.nan, cells))


def test_rasters_that_are_not_read_are_not_called_damaged(raster, cells, tmp_path):
    with pytest.raises(InputError, match="a GeoPackage of rasters; export one as GeoTIFF"):
        read_samples(raster(cells.astype("f4"), name="dem.gpkg", driver="GPKG"))
    xarray.DataArray(cells, dims=("x", "y")).to_netcdf(tmp_path / "dem.nc", group="product")
    with pytest.raises(InputError, match="no variables outside groups"):
        read_samples(tmp_path / "dem.nc")

"""No GIS library opens a connection, for a path or for anything in a file."""

import os
import shutil
import socketserver
import threading
from contextlib import suppress
from pathlib import Path

import pyproj
import pytest
import xarray

from geoschema import InputError, read_samples


@pytest.fixture
def address(monkeypatch):
    """The address of a listener on this machine. The test fails if anything calls it."""
    calls = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            calls.append(self.client_address)

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "2")
    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_address[1]}"
        server.shutdown()
        server.timeout = 0
        server.handle_request()
    assert not calls


def virtual_raster(address):
    return (
        '<VRTDataset rasterXSize="12" rasterYSize="9"><VRTRasterBand dataType="Byte" band="1">'
        f"<SimpleSource><SourceFilename>/vsicurl/{address}/dem.tif</SourceFilename>"
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )


@pytest.mark.parametrize("path", ["memory://no/a.tif", "memory://no/a.nc", "/vsimem/a.gpkg"])
def test_a_missing_url_or_a_path_of_gdal_is_no_file(path):
    with pytest.raises(InputError, match="no such file"):
        read_samples(path)


@pytest.mark.parametrize("kind", ["tif", "nc", "gpkg"])
def test_a_file_whose_path_reads_as_an_address(kind, raster, points, monkeypatch):
    path = raster()
    monkeypatch.chdir(path.parent)
    if kind == "gpkg":
        points[["cu", "geometry"]].to_file(path := "site.gpkg")
    if kind == "nc":
        xarray.DataArray([[1, 2], [3, 4]], dims=("y", "x")).to_netcdf(path := "dem.nc")
    Path("memory://site").mkdir(parents=True)
    shutil.copy(path, local := Path(f"memory://site/a.{kind}"))
    assert len(read_samples(local)) == len(read_samples(path))


def test_a_list_of_addresses_is_not_followed(address, tmp_path):
    (tmp_path / "dem.tif").write_text(virtual_raster(address))
    with pytest.raises(InputError):
        read_samples(tmp_path / "dem.tif")


def test_companions_that_point_away_are_not_followed(address, raster):
    path = raster()
    path.with_name("dem.tif.ovr").write_text(virtual_raster(address))
    path.with_name("dem.tif.aux.xml").write_text(
        '<PAMDataset><Metadata domain="OVERVIEWS">'
        f'<MDI key="OVERVIEW_FILE">/vsicurl/{address}/dem.ovr</MDI></Metadata></PAMDataset>'
    )
    assert len(read_samples(path)) == 108
    path.with_name("dem.tif.msk").write_text(virtual_raster(address))
    with pytest.raises(InputError, match="this mask is no TIFF"):
        read_samples(path)


def test_a_system_that_is_an_address_is_not_fetched(address, raster):
    path = raster(crs=None)
    path.with_name("dem.tif.aux.xml").write_text(f"<PAMDataset><SRS>{address}</SRS></PAMDataset>")
    with suppress(InputError):  # Versions of GDAL differ on whether this is an error.
        assert read_samples(path).source.crs is None


def test_datum_grids_are_not_fetched_whatever_the_settings(monkeypatch):
    settings, seen = [True], []
    create = pyproj.Transformer.from_crs
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: settings[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", settings.append)
    monkeypatch.setattr(
        pyproj.Transformer, "from_crs", lambda *a, **k: seen.append(settings[-1]) or create(*a, **k)
    )
    read_samples({"lon": [9, 9.1], "lat": [50, 50.1], "v": [1, 2]}, project="auto")
    assert (set(seen), settings[-1]) == ({False}, True)

"""GIS files as GDAL's own drivers write them."""

import geopandas
import numpy as np
import pytest
import rasterio

from geoschema import Direction, estimate


@pytest.fixture(scope="session")
def points():
    """Samples in UTM zone 32, with every attribute type of a shapefile."""
    rng = np.random.default_rng(1)
    x, y = rng.uniform(0, 1000, (2, 120)).round(2) + np.array([[500_000], [5_500_000]])
    columns = {"cu": rng.gamma(3, size=120).round(4), "zone": ["óxido", "007"] * 60}
    return geopandas.GeoDataFrame(columns, geometry=geopandas.points_from_xy(x, y), crs=32632)


@pytest.fixture(scope="session")
def cells():
    """`a[ix, iy]`, rougher northward than eastward, and exact in single precision."""
    rng = np.random.default_rng(2)
    return (rng.normal(size=(12, 9)).cumsum(axis=0) * 16).round() / 16


@pytest.fixture
def raster(tmp_path, cells):
    """Write bands north up, in cells of 30 × 20 whose first centre is at 500015, 5500010."""

    def write(*bands, name="dem.tif", **profile):
        stack = np.array([band.T[::-1] for band in bands or [cells]])
        count, height, width = stack.shape
        transform = rasterio.Affine(30, 0, 500_000, 0, -20, 5_500_000 + 20 * height)
        profile = {"crs": "EPSG:32632", "transform": transform, "driver": "GTiff"} | profile
        size = {"count": count, "height": height, "width": width, "dtype": stack.dtype}
        with rasterio.open(tmp_path / name, "w", **size, **profile) as file:
            file.write(stack)
        return tmp_path / name

    return write


@pytest.fixture
def same_variogram():
    def check(found, expected, maxlag=100):
        directions = [Direction(azimuth=azimuth) for azimuth in (0, 45, 90)]
        ours, theirs = (
            estimate(samples, directions=directions, maxlag=maxlag, nlags=3).directions
            for samples in (found, expected)
        )
        for one, other in zip(ours, theirs, strict=True):
            assert one.num_pairs.sum() > 0
            np.testing.assert_array_equal(one.num_pairs, other.num_pairs)
            np.testing.assert_allclose(one.value, other.value, rtol=1e-9)

    return check

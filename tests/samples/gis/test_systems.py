"""Units, distortion and --project. Lengths and bearings are checked against geodesics."""

import json

import numpy as np
import pyproj
import pytest
import rasterio

import geoschema
from geoschema import GeoschemaWarning, InputError, OptionError, estimate, read_samples

pytestmark = [
    pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning"),
    pytest.mark.filterwarnings("ignore:.*fewer than 30 pairs"),
]
EARTH = pyproj.Geod(ellps="WGS84")


def site(longitude, latitude, reach=1.0):
    east, north, values = np.random.default_rng(3).uniform(-reach, reach, (3, 200))
    return {"lon": (east + longitude + 180) % 360 - 180, "lat": north + latitude, "v": values}


def stretch(coords, longitude, latitude):
    """The worst error in the lengths from each point to the one half-way down the list."""
    ends = [
        np.roll(column, len(coords) // 2 + 7, axis=0) for column in (longitude, latitude, coords)
    ]
    *_, ground = EARTH.inv(longitude, latitude, *ends[:2])
    return np.abs(np.hypot(*(coords - ends[2]).T) / ground - 1).max()


@pytest.mark.parametrize(
    ("centre", "reach", "error"),
    [((10, 60), 1, 1e-4), ((180, -17), 1, 1e-3), ((-70, -30), 9, 1e-2), ((0, 88), 1.9, 1e-3)],
)
def test_auto_keeps_lengths(centre, reach, error):
    table = site(*centre, reach)
    found = read_samples(table, project="auto")
    assert stretch(found.coords, table["lon"], table["lat"]) < error
    assert estimate(found).distance_unit == "m"


def test_auto_has_true_north_at_the_centre():
    bearings = np.array([0.0, 90, 180, 270, 37])
    lon, lat, _ = EARTH.fwd([11] * 5, [60] * 5, bearings, [5000] * 5)
    found = read_samples({"lon": lon, "lat": lat, "v": bearings}, project="auto")
    expected = 5000 * np.column_stack([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))])
    np.testing.assert_allclose(found.coords, expected, atol=1.5)


def test_too_wide_an_extent_is_refused_with_a_way_that_works():
    table = site(20, 10, 15)
    with pytest.raises(InputError, match=r"by \d\.\d%.*--project EPSG:4326 --distance haversine"):
        read_samples(table, project="auto")
    with pytest.warns(GeoschemaWarning, match="lengths; use --distance haversine$"):
        estimate(read_samples(table))
    assert estimate(read_samples(table, project=4326), distance="haversine").distance_unit == "km"


def test_a_code_takes_degrees_to_that_map():
    # On a UTM zone's central meridian, the easting is 500 km and the scale 0.9996.
    found = read_samples({"lon": [9, 9], "lat": [0, 1], "v": [1, 2]}, project="epsg:32632")
    northing = 0.9996 * EARTH.inv(9, 0, 9, 1)[2]
    np.testing.assert_allclose(found.coords, [[500_000, 0], [500_000, northing]], atol=1e-3)


def test_heights_follow_the_unit_of_the_map():
    table = site(-119, 35, 0.1) | {"elev": np.arange(200.0)}
    found = read_samples(table, value="v", coords="lon,lat,elev", project="EPSG:2229")
    np.testing.assert_allclose(found.coords[:, 2], table["elev"] * 3937 / 1200)
    assert estimate(found).distance_unit == "ft[US]"


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"project": "+proj=utm +zone=32"}, OptionError, "auto or a code"),
        ({"project": "EPSG:99999"}, OptionError, "no such system"),
        ({"project": "EPSG:5703"}, OptionError, "is no map"),
        ({"project": "auto", "coords": "lat,lon"}, InputError, "longitude then latitude"),
        ({"project": "auto", "coords": "lon,lat,z_ft"}, InputError, "heights in metres"),
        ({"project": "auto", "coords": "a,b"}, InputError, "too large for longitude"),
    ],
)
def test_what_cannot_be_projected(options, error, message):
    table = site(10, 60) | dict.fromkeys(["a", "b", "z_ft"], np.arange(200.0))
    with pytest.raises(error, match=message):
        read_samples(table, value="v", **options)


def test_web_mercator_warns_and_its_remedy_works(points):
    with pytest.warns(GeoschemaWarning, match="up to 5[45]% longer .*use --project auto"):
        read_samples(points.to_crs(3857), value="cu")
    found = read_samples(points.to_crs(3857), value="cu", project="auto")
    degrees = points.to_crs(4326).geometry
    assert stretch(found.coords, degrees.x, degrees.y) < 1e-6
    assert found.source.crs.projected_from == "EPSG:3857"


def test_a_geographic_system_warns_whatever_the_columns_are_called(points):
    frame = points.to_crs(4326)
    frame = frame.assign(longitude=frame.geometry.x, latitude=frame.geometry.y)
    for options in ({}, {"coords": "a,b"}):
        copies = frame.assign(a=frame.longitude, b=frame.latitude)
        with pytest.warns(GeoschemaWarning, match="are in degrees.*--project auto"):
            assert estimate(read_samples(copies, value="cu", **options)).distance_unit is None


def test_metres_labelled_as_degrees_are_taken_as_lengths(points):
    with pytest.warns(GeoschemaWarning, match="too large for 'WGS 84'"):
        found = read_samples(points.set_crs(4326, allow_override=True), value="cu")
    assert (found.coord_names, found.source.crs) == (("x", "y"), None)


def test_the_unit_of_the_lags(points):
    found = read_samples(points, value="cu")
    with pytest.warns(GeoschemaWarning, match="labelled ft, but .* is in m"):
        assert estimate(found, distance_unit="ft").distance_unit == "ft"
    ranges = geoschema.Distance("ellipsoidal", ranges=(100, 50, 50), rotation=(0, 0, 0))
    assert estimate(found, distance=ranges).distance_unit is None


@pytest.mark.parametrize(
    ("crs", "cell", "corner"), [("EPSG:4326", 1 / 3600, (7, 47)), ("EPSG:3857", 30, (8e5, 6e6))]
)
def test_a_large_raster_stays_a_grid(crs, cell, corner, raster):
    noise = np.random.default_rng(0).normal(size=(120, 100))
    transform = rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
    found = read_samples(raster(noise, crs=crs, transform=transform), project="auto")
    own = (np.indices((100, 120))[::-1].reshape(2, -1).T + np.array([0.5, -99.5])) * cell + corner
    degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*own.T)
    assert stretch(found.coords, *degrees) < 1e-3
    recorded = pyproj.Transformer.from_pipeline(found.source.crs.definition)
    np.testing.assert_allclose(np.column_stack(recorded.transform(*own.T)), found.coords, atol=1e-6)
    assert estimate(found, algorithm="fft").distance_unit == "m"


def test_a_raster_too_tall_to_scale_is_projected_cell_by_cell(raster):
    noise = np.random.default_rng(0).normal(size=(400, 300))
    path = raster(noise, crs="EPSG:4326", transform=rasterio.Affine(0.01, 0, 7, 0, -0.01, 62))
    with pytest.warns(GeoschemaWarning, match=r"no grid and are slow to pair.*--sample"):
        found = read_samples(path, project="auto")
    assert stretch(found.coords, *read_samples(path).coords.T) < 1e-3


def test_the_projection_and_the_layer_are_recorded_and_repeated(points, cli, tmp_path):
    path, output = tmp_path / "site.gpkg", tmp_path / "cu.json"
    points.to_crs(4326).to_file(path, layer="soil")
    points[:60].to_file(path, layer="rock")
    flags = ["--value", "cu", "--layer", "soil", "--project", "auto", "--direction", "30,0"]
    assert cli("estimate", path, *flags, "-o", output).exit_code == 0
    stored = json.loads(output.read_text())
    crs = stored["extensions"]["geoschema_additions"]["estimate"]["sources"][0]["crs"]
    assert (stored["distance_unit"], crs["projected_from"]) == ("m", "EPSG:4326")
    to_map = pyproj.Transformer.from_crs(32632, crs["definition"], always_xy=True)
    np.testing.assert_allclose(
        np.column_stack(to_map.transform(points.geometry.x, points.geometry.y)),
        read_samples(path, value="cu", layer="soil", project="auto").coords,
        atol=1e-4,
    )
    assert cli("validate", output, "--source", path).exit_code == 0
    assert cli("validate", output, "--source", path, "--project", "EPSG:32633").exit_code == 1


@pytest.mark.parametrize(
    ("names", "centre", "reach", "advice"),
    [
        (("Longitud", "Latitud"), (-71, 7), 1, "look like"),
        (("x", "y"), (121.4, -30.7), 0.2, "may be"),
        (("x", "y"), (20, 20), 20, None),
        (("Longitude", "Latitude"), (100, 740), 40, None),
    ],
)
def test_degrees_are_judged_by_values_as_well_as_names(names, centre, reach, advice):
    found = read_samples(dict(zip((*names, "v"), site(*centre, reach).values(), strict=True)))
    if advice is None:
        assert estimate(found).distance_unit is None
        return
    with pytest.warns(GeoschemaWarning, match=f"{advice} longitude.*--project auto"):
        estimate(found)


def test_a_stored_projection_opens_and_is_repeated(deposit):
    """Values 1, 3, 2, 6, a thousandth of a degree apart northward from the equator."""
    stored = deposit.parent / "stored"
    found = geoschema.read(stored / "projected.zip")
    assert found.directions[0].value.tolist() == [3.5, 2.5, 12.5]
    assert found.directions[0].centroid == pytest.approx(np.array([1, 2, 3]) * 110.574, rel=1e-5)
    assert found.record.estimate.sources[0].crs.projected_from == "EPSG:4326"
    assert geoschema.validate(found, source=stored / "projected.csv").valid


def test_a_small_map_is_not_taken_for_degrees():
    table = {"lon": [9, 9.0001, 9.0003], "lat": [50, 50.0002, 50.0001], "v": [1, 2, 4]}
    with pytest.raises(InputError, match="needs degrees, but the coordinates are in m"):
        estimate(read_samples(table, project="auto"), distance="haversine")

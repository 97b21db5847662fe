import json

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from geoschema import Ellipsoid, GeoschemaWarning, InvalidObjectError, Structure, VariogramModel
from geoschema.objects.model.documents import EVO_MODEL_SCHEMAS, MODEL_SCHEMAS
from tests.support.mutations import changed, paths
from tests.support.published import plain_validator

OVERTURNED = Ellipsoid((90, 50, 10), dip_azimuth=20, dip=130, pitch=250)
MODEL = VariogramModel.from_structures(
    [Structure.create("spheroidal", alpha=5, range=OVERTURNED)],
    nugget=0.2,
    attribute="cu",
    modelling_space="data",
    data_variance=1.1,
)


def parses(document):
    try:
        return VariogramModel.from_document(document).to_document() == document
    except InvalidObjectError:
        return False


def test_evo_examples_dump_back_equal(shared):
    examples = sorted((shared / "data" / "evo").glob("variogram*.json"))
    assert len(examples) == 9
    assert all(parses(json.loads(path.read_text())) for path in examples)


@pytest.mark.parametrize("version", EVO_MODEL_SCHEMAS)
def test_every_small_change_is_judged_as_the_published_schema_judges_it(version):
    document = MODEL.to_version(version).to_document()
    published = plain_validator(document["schema"])
    generated = Draft202012Validator(MODEL_SCHEMAS[document["schema"]].model_json_schema())
    assert published.is_valid(document)
    extras = {"extra": 1, "lineage": {"events": []}, "order": 2, "variables": ["a"]}
    for path in paths(document):
        values = [True, "5", "matern", -1, 0, 7.0, 91, 181, 361, [], [[1, 0], [0, 1]]]
        variants = [changed(document, path, "set", value) for value in values]
        variants += [changed(document, path, "add", value, key) for key, value in extras.items()]
        for variant in [*variants, changed(document, path, "remove")]:
            assert parses(variant) == published.is_valid(variant), variant
            assert path == ("uuid",) or generated.is_valid(variant) == parses(variant), variant
        nulled = changed(document, path, "set", None)
        assert parses(nulled) == published.is_valid(nulled), nulled


@pytest.mark.parametrize("version", EVO_MODEL_SCHEMAS)
def test_each_version_holds_the_same_curve_and_seequent_reads_it(version):
    from evo_schemas import objects

    converted = MODEL.to_version(version)
    vectors = np.random.default_rng(0).normal(0, 20, (20, 3))
    np.testing.assert_allclose(converted.gamma_at(vectors), MODEL.gamma_at(vectors))
    theirs = getattr(objects, "Variogram_V" + version.replace(".", "_"))
    assert theirs.from_dict(converted.to_document()).sill == 1.2


def test_lineage_is_not_lost_silently():
    with pytest.warns(GeoschemaWarning, match="lineage"):
        assert MODEL.replace(lineage={"events": []}).to_version("1.1.0").lineage is None


def test_a_covariance_dies_away_under_a_rounded_sill():
    rounded = VariogramModel.create("spherical", sill=1 / 3).replace(sill=0.333333)
    assert rounded.covariance(2) == 0

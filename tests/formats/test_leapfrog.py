import json

import pytest

import geoschema
from geoschema import ConversionError, InputError

RANGES = {"major": 100, "semi_major": 50, "minor": 20}
ROTATION = {"dip_direction": 100, "dip": 65, "pitch": 75}
# A unit spherical on that ellipsoid, by the Evo SDK's rotation.
LAGS, GAMMA = [(10, 0, 0), (0, 10, 0), (10, -20, 5)], [0.627837, 0.310662, 0.940127]
STRUCTURE = {"structure_type": "spherical", "contribution": 3, "parameters": {}}
STRUCTURE["anisotropy"] = {"ranges": RANGES, "rotation": ROTATION}
TYPED = {"content_type": "com.seequent.elements.variogram", "content_version": "2"}
TYPED |= {"nugget": 1, "sill": 4, "data_variance": 4, "structures": [STRUCTURE]}
COMPONENT = {"structure_type": "Spherical", "normalised_sill": 0.75, "ranges": RANGES}
NORMALISED = {"normalised_nugget": 0.25, "normalised_total_sill": 1, "rotation": ROTATION}
NORMALISED |= {"components": [COMPONENT], "metadata": {"name": "Au", "variance": 4}}


@pytest.fixture
def read(saved):
    return lambda document: geoschema.read(saved(json.dumps(document), "v.lfv"))


@pytest.mark.parametrize("document", [TYPED, NORMALISED])
def test_both_layouts_give_the_model_in_data_units(read, notes, document):
    model = read(document)
    assert (model.gamma_at(LAGS) - 1) / 3 == pytest.approx(GAMMA, abs=1e-6)
    assert model.data_variance == 4
    assert "no real file was seen" in notes.text


@pytest.mark.parametrize("metadata", [{}, {"variance": 4, "modelling_space": "normalscore"}])
def test_sills_stay_normalised_with_no_variance_of_their_own(read, metadata):
    assert read(NORMALISED | {"metadata": metadata}).sill == 1


def test_alpha_is_found_but_never_assumed(read):
    spheroidal = STRUCTURE | {"structure_type": "spheroidal"}
    model = read(TYPED | {"structures": [spheroidal | {"parameters": {"alpha": 5}}]})
    assert model.structures[0].alpha == 5
    with pytest.raises(InputError, match="structures/0: expected the alpha"):
        read(TYPED | {"structures": [spheroidal]})


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (TYPED | {"content_version": "3"}, "content_version 2"),
        (TYPED | {"sill": 3}, "total sill is 3"),
        (TYPED | {"nugget": "1"}, "nugget: Input should be a valid number"),
        (NORMALISED | {"rotation": {"dip": 3}}, "rotation/dip_direction"),
        (NORMALISED | {"components": [COMPONENT | {"structure_type": "wavy"}]}, "found 'wavy'"),
    ],
)
def test_damage_is_placed(read, document, words):
    with pytest.raises(InputError, match=words):
        read(document)


def test_it_is_not_written(read, tmp_path):
    with pytest.raises(ConversionError, match="read but not written"):
        geoschema.write(read(TYPED), tmp_path / "out.lfv")

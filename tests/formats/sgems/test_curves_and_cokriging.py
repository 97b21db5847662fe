import pytest

import geoschema
from geoschema import InputError

GIVEN = {"data_variance": 1, "angle_tolerance": 20}


def curve(title="variogram - azth=60, dip=30", direction="0.75 0.433013 -0.5", y="0.4 nan 0.9"):
    lists = f"<x>15 30 45 </x><y>{y} </y><pairs>64 0 131 </pairs>"
    return f"<variogram><title>{title}</title><direction>{direction}</direction>{lists}</variogram>"


def file(*curves):
    return "\n".join(["<experimental_variograms>", *curves, "</experimental_variograms>"])


def test_the_vector_gives_the_direction_and_empty_lags_are_dropped(saved):
    text = file(curve(), curve("variogram - Omni-directional", "0 0 0"))
    dipping, omni = geoschema.read(saved(text), **GIVEN).directions
    assert (dipping.azimuth, dipping.dip, omni.direction_type) == (60, -30, "omnidirectional")
    assert (dipping.centroid.tolist(), dipping.value.tolist()) == ([15, 45], [0.4, 0.9])


def test_another_measure_or_a_repeated_direction_is_another_variogram(saved):
    path = saved(file(curve(), curve("covariance - azth=60, dip=30"), curve(y="1 0 2")))
    found = [geoschema.read(path, select=k, **GIVEN | {"data_variance": "1,2,3"}) for k in (2, 3)]
    assert [(one.measure, one.directions[0].value[0]) for one in found] == [
        ("covariance", 0.4),
        ("variogram", 1),
    ]


@pytest.mark.parametrize(
    ("damaged", "words"),
    [
        (curve(y="0.4 0.9"), "line 2: .*2 in <y>"),
        (curve(y="0.4 0 x"), "line 2, lag 3"),
        (curve(direction="0 1 0"), "but its title says"),
        (curve(direction="0 1"), "expected a direction"),
        ("", "expected a <variogram>"),
    ],
)
def test_damage_is_placed(saved, damaged, words):
    with pytest.raises(InputError, match=words):
        geoschema.read(saved(file(damaged)), **GIVEN)


def test_a_negative_cross_term_blocks_nothing(saved, notes):
    terms = (
        f'<Variogram_C{key} nugget="0" structures_count="1"><structure_1 contribution="{c}" '
        'type="Spherical"><ranges max="90" medium="60" min="20"/><angles x="25" y="0" z="0"/>'
        f"</structure_1></Variogram_C{key}>"
        for key, c in {11: 1.3, 12: -0.9, 22: 2.2}.items()
    )
    path = saved(f"<parameters>{''.join(terms)}</parameters>")
    assert geoschema.read(path, select="Variogram_C22").sill == 2.2
    assert "'Variogram_C12' is negative" in notes.text
    assert geoschema.read(path, matrix=True).sill == ((1.3, -0.9), (-0.9, 2.2))

import pytest

import geoschema
from geoschema import GeoschemaError, InputError

MODEL = """<Variogram nugget="0.25" structures_count="1" >
  <structure_1 contribution="0.75" type="Spherical" >
    <ranges max="100" medium="50" min="20" />
    <angles x="30" y="-20" z="25" />
  </structure_1>
</Variogram>
"""
BLANK = MODEL.replace("0.25", "0").replace("0.75", "0").replace("Variogram", "Unused")

pytestmark = pytest.mark.filterwarnings("ignore:.*no place for")


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (tmp_path / "m.xml").write_text(text, encoding=encoding)
        return geoschema.read(tmp_path / "m.xml", **options)

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (MODEL, "utf-8-sig"),
        (f'<?xml version="1.0" encoding="UTF-16"?>\n{MODEL}', "utf-16"),
        (f'<parameters><Grid value="é"/>{BLANK}{MODEL}</parameters>', "cp1252"),
    ],
)
def test_angles_are_those_of_gslib(read, text, encoding):
    found = read(text, encoding).gamma_at([[10, 0, 0], [0, 10, 0], [0, 0, 10]])
    assert (found - 0.25) / 0.75 == pytest.approx([0.437356, 0.214923, 0.610757], abs=1e-6)


def test_one_of_several_models_is_chosen_by_its_element(read):
    text = f"<p>{MODEL}{MODEL.replace('Variogram', 'Other').replace('0.25', '2')}</p>"
    assert read(text, select="Other").nugget == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("</structure_1>", "", "line 6: expected well-formed XML"),
        ('count="1"', 'count="2"', "line 1: expected 2 structures, found 1"),
        ("structures_count", "count", "line 1: expected a number for structures_count"),
        ('"50"', '"5,0"', "line 3: expected a number for medium, found '5,0'"),
        (' z="25"', "", "line 4: expected a number for z, found nothing"),
        ("<angles", "<angle", "line 2: expected one <angles>"),
        ("Spherical", "Cubic", "line 2: .* expected one of Spherical"),
        ('"100"', '"10"', "line 3: expected max to be the longest"),
        ('"20"', '"-1"', "line 3: ranges must be"),
        ("0.75", "-1", "line 2: .* contribution above 0"),
        ('"30"', '"&turn;"', "line 4: .*undefined entity"),
    ],
)
def test_damage_is_placed(read, old, new, words):
    with pytest.raises(GeoschemaError, match=words):
        read(MODEL.replace(old, new))


def test_entities_are_not_expanded(read, tmp_path):
    (tmp_path / "value.txt").write_text("0.25")
    nested = (
        "".join(f'<!ENTITY e{k} "{f"&e{k + 1};" * 10}">' for k in range(9)) + '<!ENTITY e9 "0">'
    )
    for entities in ['<!ENTITY e0 "0.25">', '<!ENTITY e0 SYSTEM "value.txt">', nested]:
        with pytest.raises(InputError, match="line 1: entities are never expanded"):
            read(f"<!DOCTYPE v [{entities}]>\n{MODEL.replace('0.25', '&e0;')}")


def test_no_text_of_the_user_reaches_the_file(read, tmp_path):
    model = read(MODEL)
    geoschema.write(model, tmp_path / "plain.xml")
    geoschema.write(model.replace(name='"/>--><x a="&', domain="]]>"), tmp_path / "named.xml")
    assert (tmp_path / "named.xml").read_bytes() == (tmp_path / "plain.xml").read_bytes()

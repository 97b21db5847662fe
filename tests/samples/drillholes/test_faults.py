"""Each fault of the tables names its file, line and hole, and nothing is dropped uncounted."""

import pytest

from geoschema import InputError, OptionError

FAULTS = [
    ({"assay": ("B2,", "b-02,")}, r"assay.csv, line 5, hole 'b-02': .* no collar.*mean 'B2'"),
    ({"collar": ("B2,", "B2,1,2,3\nB2,")}, r"collar.csv, line 4, hole 'B2': a duplicate .* line 3"),
    ({"collar": (",55", ",")}, r"collar.csv, line 3, hole 'B2': its collar lacks x, y or z"),
    (
        {"survey": ("B2,", "B2,0,5,-80\nB2,")},
        r"survey.csv, line 5, hole 'B2': a duplicate .* line 4",
    ),
    ({"survey": ("0,-90", "0,-91")}, r"survey.csv, line 4, hole 'B2': a dip of -91 is beyond 90"),
    ({"survey": ("0,-90", "-999,-80")}, r"line 4, hole 'B2': an azimuth of -999"),
    ({"survey": ("B2,0", "B2,-5")}, r"line 4, hole 'B2': a station at a depth of -5"),
    ({"survey": ("-90", "-90\nB2,9,0,90")}, r"line 5, hole 'B2': a dog-leg of 180°"),
    ({"assay": ("B2,2,4", "B2,1,4")}, r"line 6, hole 'B2': .* 1 to 4 overlaps .* 0 to 2 in line 5"),
    ({"assay": ("B2,2,4", "B2,4,2")}, r"assay.csv, line 6, hole 'B2': .* 4 to 2 is reversed"),
    ({"assay": ("B2,0,2", "B2,-1,2")}, r"line 5, hole 'B2': .* begins above the collar"),
]


@pytest.mark.parametrize(("change", "message"), FAULTS)
def test_a_fault_stops_the_run_unless_its_hole_is_to_be_skipped(read, change, message):
    with pytest.raises(InputError, match=message):
        read(**change)
    with pytest.warns(match=message):
        rest = read(**change, skip_faulty_holes=True)
    assert rest.dropped == {"in a faulty hole": 2}
    assert rest.coords.tolist() == read().coords[:3].tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"survey": ("92,-59", "192,-59")}, "line 3, hole 'A1': a dog-leg of 46° between depths 0"),
        ({"survey": ("92,-59", ",-59")}, "line 3, hole 'A1': left out a station that lacks"),
        ({"survey": ("A1,30", "a1,30")}, "line 3, hole 'a1': left out its survey, as it has no"),
        ({"survey": ("A1,30", ",30")}, "line 3: left out 1 row with no hole id"),
        ({"collar": ("B2,", "A1,100,200,50\nB2,")}, "line 3, hole 'A1': a duplicate of the collar"),
        ({"assay": ("4,6", "4,60")}, "from 2 to 56 long.* --composite 2"),
    ],
)
def test_what_is_doubtful_draws_a_warning(read, change, message):
    with pytest.warns(match=message):
        assert len(read(**change)) == 5


def test_sound_tables_draw_no_warning(read, said):
    read(survey=("B2,0,0,", "B2,0,,"), assay=("B2,2,4", "B2,1.9999999,4"))
    assert "warning" not in said()


def test_all_kinds_of_fault_show_in_one_run(read):
    with pytest.raises(InputError, match=r"(?s)reversed.*beyond 90.*leave out 2 holes"):
        read(assay=("B2,2,4", "B2,4,2"), survey=("-59", "-95"))


def test_rows_with_no_hole_or_depth_are_counted(read):
    found = read(assay=("B2,0,2,3", ",8,9,1,ox\nB2,,9,1,ox\nB2,9,,1,ox\nB2,0,2,3"))
    assert (len(found), found.dropped) == (5, {"no depth": 2, "no hole": 1})


def test_rows_that_are_not_selected_cannot_overlap(read):
    found = read(assay=("B2,0,2,3", "A1,0,2,9,copy\nB2,0,2,3"), where="rock=ox", composite=4)
    assert found.values.ravel().tolist() == [1.5, 3]


def test_a_code_for_missing_grades_leaves_a_dip_alone(read):
    low = {"survey": ("0,-90", "0,-9")}
    assert read(**low, missing=-9).coords.tolist() == read(**low).coords.tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"collar": "hole,lon,lat,z\nA1,10,50,0\nB2,10,51,0\n"}, "the collars are in degrees"),
        ({"collar": ("RL", "RL (m)"), "assay": ("TO", "TO (ft)")}, "differ in unit"),
        ({"assay": ("HOLEID", "which")}, "no hole ids found; name them with --hole"),
        (
            {"collar": "hole,x,y,z\nC,0,0,0\n", "skip_faulty_holes": True, "survey": None},
            "no sample is left",
        ),
        ({"survey": "hole,at,az,dip\n1,0,0,90\n"}, "none of its holes"),
    ],
)
def test_tables_that_cannot_be_used(read, change, message):
    with pytest.raises(InputError, match=message):
        read(**change)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"composite": 0}, "above zero"),
        ({"composite": 1e-9}, "too many pieces"),
        ({"composite": 2, "min_assayed": 50}, "such as 0.5 or 50%"),
        ({"min_assayed": 0.5}, "only with --composite"),
        ({"desurvey": "spline"}, "one of minimum-curvature"),
        ({"collar_columns": "east=EAST"}, "parts among hole, x"),
        ({"coords": "FROM,TO"}, "the collars give the coordinates"),
        ({"collection": "assay"}, "no downhole-collection"),
    ],
)
def test_options_that_make_no_sense(read, options, message):
    with pytest.raises(OptionError, match=message):
        read(**options)

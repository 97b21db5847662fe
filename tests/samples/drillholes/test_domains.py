"""Interval tables, groups, background grades and composites from contacts.

The reference walks down each hole a tenth at a time, in exact numbers.
"""

from fractions import Fraction
from itertools import accumulate, groupby

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from geoschema import InputError, OptionError, metal_balance, read_samples

LITHOLOGY = {"hole": ["A1", "A1", "B2"], "from": [0, 3, 0], "to": [3, 6, 3], "lith": [*"sgs"]}


def logs_of(cells):
    row = st.tuples(st.sampled_from([0, 0, 0, 3, 20]), st.integers(1, 40), cells)
    return st.lists(st.lists(row, min_size=1, max_size=8), min_size=2, max_size=2)


def table_of(holes, name):
    rows = [
        (f"h{k}", (end - length) / 10, end / 10, cell)
        for k, hole in enumerate(holes)
        for end, (_, length, cell) in zip(accumulate(a + b for a, b, _ in hole), hole, strict=True)
    ]
    return dict(zip(["hole", "from", "to", name], zip(*rows[::-1], strict=True), strict=True))


def tenths(hole, count):
    """What holds in each tenth, and "gap" where there is no row."""
    cells = [x for gap, length, cell in hole for x in ["gap"] * gap + [cell] * length]
    return cells + ["gap"] * (count - len(cells))


def by_walking(assays, rocks, weathering, length, background):
    """The grade and the assayed length of each composite of rock a that is not weathered."""
    count = max(len(tenths(one, 0)) for one in (assays, rocks, weathering))
    grades = [background if x in ("gap", None) else x for x in tenths(assays, count)]
    states = [x if x == "gap" else x == "w" for x in tenths(weathering, count)]
    zones = zip(tenths(rocks, count), states, strict=True)
    for (rock, state), run in groupby(enumerate(zones), key=lambda x: x[1]):
        cells = [k for k, _ in run]
        if rock != "a" or state is True:
            continue
        parts = max(1, round(Fraction(len(cells), length)))
        step = Fraction(len(cells), parts)
        for top in (cells[0] + step * part for part in range(parts)):
            shares = [(min(k + 1, top + step) - max(k, top), grades[k]) for k in cells]
            shares = [(w, grade) for w, grade in shares if w > 0 and grade is not None]
            if (assayed := sum(w for w, _ in shares)) >= Fraction(min(step, length), 2):
                yield float(sum(w * grade for w, grade in shares) / assayed), float(assayed / 10)


@given(
    logs_of(st.none() | st.integers(0, 50)),
    logs_of(st.sampled_from("aab")),
    logs_of(st.sampled_from("fftw")),
    st.sampled_from([3, 7, 15, 41]),  # Odd, so that no run is half way between two counts.
    st.sampled_from([None, 1]),
)
def test_composites_are_those_of_a_walk_down_each_hole(assays, rocks, states, length, background):
    holes = zip(assays, rocks, states, strict=True)
    assume(expected := [x for hole in holes for x in by_walking(*hole, length, background)])
    assume(any(grade is not None for hole in assays for *_, grade in hole))
    assume(any(state != "w" for hole in states for *_, state in hole))
    found = read_samples(
        table_of(assays, "cu"),
        intervals=[table_of(rocks, "rock"), table_of(states, "state")],
        by="rock",
        where="state!=w",
        composite=length / 10,
        unassayed=background,
        keep_sentinels=True,
    ).split()["a"]
    grades, lengths = np.array(expected).T
    assert found.values.ravel() == pytest.approx(grades)
    last = metal_balance(found).to_pylist()[-1]
    assert (last["length"], last["metal"]) == pytest.approx((lengths.sum(), grades @ lengths))


@given(
    st.lists(st.tuples(st.floats(0.01, 30), st.floats(0, 100), st.sampled_from("ab")), min_size=1),
    st.floats(0.2, 20),
)
def test_from_contacts_each_domain_keeps_its_length_and_its_metal(rows, length):
    lengths, grades, rocks = map(np.array, zip(*rows, strict=True))
    ends = np.append(0, lengths.cumsum())
    table = {"hole": ["h"] * len(rows), "from": ends[:-1], "to": ends[1:], "cu": grades}
    options = {"composite": length, "composite_from": "contact", "keep_sentinels": True}
    found = read_samples(table | {"rock": rocks}, by="rock", **options)
    for rock, part in found.split().items():
        pieces, own = np.diff(part.intervals).ravel(), rocks == rock
        assert pieces.sum() == pytest.approx(lengths[own].sum())
        assert pieces @ part.values.ravel() == pytest.approx(lengths[own] @ grades[own])
        assert pieces.max() <= 1.5 * length * (1 + 1e-8)


def rows_of(samples):
    parts = samples.holes, *samples.intervals.T, samples.values[:, 0]
    return list(zip(*(part.tolist() for part in parts), strict=True))


def test_assays_are_split_at_contacts_and_what_is_not_covered_is_counted(read, said):
    found = read(intervals=LITHOLOGY, by="lith")
    assert rows_of(found) == [
        *[("A1", 0, 2, 1), ("A1", 2, 3, 2), ("A1", 3, 4, 2), ("A1", 4, 6, 4)],
        *[("B2", 0, 2, 3), ("B2", 2, 3, 5), ("B2", 3, 4, 5)],
    ]
    assert found.domains.tolist() == [*"ssggss", ""]
    assert found.coords[-1].tolist() == [130, 200, 51.5]
    assert "does not cover 1 of a sampled length of 10" in said()


def test_a_group_has_no_contacts_within_it_and_where_takes_its_name(read):
    found = read(intervals=LITHOLOGY, by="lith", group="all=s,g", where="lith=all", composite=6)
    assert rows_of(found) == [
        ("A1", 0, 6, pytest.approx(7 / 3)),
        ("B2", 0, 3, pytest.approx(11 / 3)),
    ]
    assert rows_of(read(intervals=LITHOLOGY, where=["lith=s", "lith=g"], composite=6)) == rows_of(
        found
    )
    assert read(by="rock", group={"all": ["ox", "fr"]}).domains.tolist() == ["all"] * 5


def test_a_table_whose_columns_are_not_named_still_gives_contacts(read):
    assert read(intervals=LITHOLOGY, composite=6).intervals.tolist()[:2] == [[0, 3], [3, 6]]


def test_a_short_intercept_is_one_composite_unless_a_share_is_stated(read, said):
    options = {"intervals": LITHOLOGY, "where": "lith=g", "composite": 8}
    assert rows_of(read(**options)) == [("A1", 3, 6, pytest.approx(10 / 3))]
    assert "shorter than 4, yet count as whole samples: 1 of 1;" in said()
    with pytest.raises(InputError, match="every composite of 8 is less than 50% assayed"):
        read(**options, min_assayed=0.5)


def test_composites_from_the_collar_name_the_domain_that_they_lose(read):
    with pytest.warns(
        match=r"(?s)'g' loses 33.3% of its length and 20% of its metal.*from contact"
    ):
        read(intervals=LITHOLOGY, by="lith", composite=4, composite_from="collar")


def test_a_category_and_a_number_can_come_from_an_interval_table(read):
    found = read(intervals=LITHOLOGY, value="lith", categorical=True)
    np.testing.assert_equal(found.indicator("lith", "g"), [0, 0, 1, 1, 0, 0, np.nan])
    found = read(intervals=LITHOLOGY | {"rqd": [10, 20, 30]}, value=["rqd", "cu"], where="rqd>10")
    assert (found.names, found.values.tolist()) == (
        ("rqd", "cu"),
        [[20, 2], [20, 4], [30, 3], [30, 5]],
    )


def test_points_take_the_label_of_their_depth(read):
    found = read(
        assay="HOLEID,depth,cu\nA1,0,1\nA1,3,2\nA1,6,3\nA1,7,4\n", intervals=LITHOLOGY, by="lith"
    )
    assert found.domains.tolist() == ["s", "g", "g", ""]


def test_a_contact_in_single_precision_cuts_off_no_sliver(read):
    rounded = LITHOLOGY | {"from": [0, 2.0000002, 0], "to": [2.0000002, 5.9999995, 4]}
    assert rows_of(read(intervals=rounded, by="lith")) == rows_of(read())


def test_one_table_with_coordinates_places_its_pieces_along_the_hole():
    table = {"hole": ["A1"] * 3, "from": [0, 2, 4], "to": [2, 4, 6], "cu": [1, 2, 4]}
    table |= {"x": [0] * 3, "y": [0] * 3, "z": [-1, -3, -5]}
    found = read_samples(table, intervals=LITHOLOGY, by="lith")
    assert found.coords[:, 2].tolist() == [-1, -2.5, -3.5, -5]


def test_a_column_of_several_tables_is_named_with_its_file(read, tmp_path):
    (log := tmp_path / "weathering.csv").write_text(
        "HOLEID,FROM,TO,rock\nA1,0,6,deep\nB2,0,4,deep\n"
    )
    with pytest.raises(InputError, match=r"name it as 'assay.rock' or 'weathering.rock'"):
        read(intervals=log, by="rock")
    assert set(read(intervals=log, by="weathering.rock").domains) == {"deep"}
    assert set(read(intervals=log, by="assay.rock", where="HOLEID=B2").domains) == {"ox", "fr"}


def test_rows_of_a_log_may_overlap_only_where_they_agree(read):
    log = LITHOLOGY | {"to": [4, 6, 3]}
    assert len(read(intervals=log, by="lith", group="all=s,g")) == 6
    with pytest.raises(
        InputError, match=r"row 2, hole 'A1': the interval 3 to 6 overlaps .* row 1"
    ):
        read(intervals=log, by="lith")
    assert read(intervals=log, by="lith", overlaps="mean").domains[:3].tolist() == [*"ssg"]
    assert read(intervals=log, by="lith", skip_faulty_rows=True).domains[:3].tolist() == [
        "s",
        "s",
        "",
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"intervals": LITHOLOGY | {"hole": ["A1", "A1", "b-2"]}}, "'b-2' is not 'B2'"),
        ({"by": "rock", "group": "all=ox,fre"}, "no code 'fre' for --group all"),
        ({"where": "rock!=oxx"}, "is never 'oxx'"),
    ],
)
def test_a_likely_slip_draws_a_warning(read, options, message):
    with pytest.warns(match=message):
        read(**options)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"intervals": LITHOLOGY | {"hole": [*"xyz"]}}, InputError, "none of the holes"),
        ({"intervals": LITHOLOGY, "by": "zone"}, InputError, "(?s)no column 'zone'.*'lith'"),
        ({"intervals": {"hole": ["A1"], "p": [0], "q": [1]}}, InputError, "--intervals-columns"),
        ({"intervals": LITHOLOGY, "where": ["lith=g", "HOLEID=B2"]}, InputError, "no assay meets"),
        ({"intervals": LITHOLOGY, "intervals_sheet": ["a", "b"]}, OptionError, "one --intervals-s"),
        ({"group": "all=ox"}, OptionError, "only with --by"),
        ({"by": "rock", "group": ["a=ox", "b=ox"]}, OptionError, "'ox' in two domains"),
        ({"by": "rock", "group": "ox,fr"}, OptionError, "NAME=A,B,C"),
        ({"composite_from": "contact"}, OptionError, "only with --composite"),
        ({"unassayed": 0, "trim": "0,4"}, OptionError, "trimmed values would get it"),
    ],
)
def test_what_cannot_be_done(read, options, error, message):
    with pytest.raises(error, match=message):
        read(**options)


GAPPY = "HOLEID,FROM,TO,cu,rock\nA1,1,2,1,ox\nA1,3,4,,ox\nA1,5,6,4,fr\nA1,6,7,2,ox\n"


def test_a_background_grade_fills_a_hole_from_its_collar_to_its_end(read):
    collar = "HOLEID,EAST,NORTH,RL,MAX_DEPTH\nA1,100,200,50,9\nB2,130,200,55,9\n"
    found = read(assay=GAPPY, collar=collar, unassayed=0.5)
    assert found.intervals[:, 1].tolist() == [1, 2, 3, 4, 5, 6, 7, 9]
    assert found.values.ravel().tolist() == [0.5, 1, 0.5, 0.5, 0.5, 4, 2, 0.5]


def test_a_gap_is_of_a_domain_of_the_assays_only_between_two_of_its_rows(read):
    expected = [("A1", 1, 2, 1), ("A1", 2, 3, 0), ("A1", 3, 4, 0), ("A1", 6, 7, 2)]
    with pytest.warns(match="unsampled length has no rock"):
        assert rows_of(read(assay=GAPPY, where="rock=ox", unassayed=0)) == expected
    assert rows_of(read(assay=GAPPY, by="rock", unassayed=0).split()["ox"]) == expected
    assert 5 not in read(assay=GAPPY, where="rock!=fr", unassayed=0).intervals[:, 0]


def test_the_balance_of_length_and_metal(read):
    samples = read(by="rock", composite=4, min_assayed=0.75)
    rows = [tuple(row.values())[1:] for row in metal_balance(samples, cap=1).to_pylist()]
    nothing = (0, 0, pytest.approx(np.nan, nan_ok=True))
    assert rows == [
        *[("fr", "assays", 4, 18, 4.5), ("fr", "composites", *nothing), ("fr", "capped", *nothing)],
        *[("ox", "assays", 6, 12, 2), ("ox", "composites", 4, 6, 1.5), ("ox", "capped", 4, 4, 1)],
    ]


NINE_DEEP = "HOLEID,EAST,NORTH,RL,MAX_DEPTH\nA1,100,200,50,9\nB2,130,200,55,9\n"


def test_a_log_past_the_end_of_its_hole_adds_no_background(read):
    log = LITHOLOGY | {"to": [3, 90, 3]}
    with pytest.warns(match="the interval 3 to 90 ends 81 past the hole's end"):
        found = read(collar=NINE_DEEP, intervals=log, where="lith=g", unassayed=0)
    assert found.intervals.max() == 9


def test_a_choice_among_the_assays_leaves_a_logged_domain_its_background(read):
    assay = "HOLEID,FROM,TO,cu,type\nA1,4,5,8,core\nA1,4,5,2,check\n"
    found = read(assay=assay, intervals=LITHOLOGY, where=["lith=g", "type=core"], unassayed=0)
    assert rows_of(found) == [("A1", 3, 4, 0), ("A1", 4, 5, 8), ("A1", 5, 6, 0)]


def test_a_row_that_is_left_out_is_not_barren(read):
    found = read(assay=("A1,2,4", "A1,4,2"), skip_faulty_rows=True, unassayed=0)
    assert found.values.ravel().tolist() == [1, 4, 3, 5]
    with pytest.raises(OptionError, match="both decide what a blank is"):
        read(where="cu>1", unassayed=0)


def test_one_version_of_a_relogged_hole_can_be_selected(read):
    log = {"hole": ["A1"] * 2, "from": [0, 0], "to": [6, 4], "lith": [*"sg"], "by": ["old", "new"]}
    assert read(intervals=log, by="lith", where="by=new").domains.tolist() == ["g", "g"]


def test_two_frames_that_share_a_column_and_select_nothing(read):
    with pytest.raises(InputError, match="no assay meets"):
        read(intervals=[LITHOLOGY] * 2, where=["intervals1.lith=g", "HOLEID=B2"])


def test_a_repeated_last_row_does_not_bend_a_hole_with_coordinates():
    table = {"hole": ["A"] * 3, "from": [0, 2, 2], "to": [2, 8, 8], "cu": [1, 3, 5]}
    table |= {"x": [0] * 3, "y": [0] * 3, "z": [-1, -5, -5]}
    found = read_samples(table, overlaps="mean", composite=2)
    assert found.coords[:, 2].tolist() == [-1, -3, -5, -7]


def test_a_log_of_dykes_alone_leaves_them_out(read):
    dykes = {"hole": ["A1"], "from": [1], "to": [5], "lith": ["dyke"]}
    found = read(intervals=dykes, where="lith!=dyke")
    assert found.intervals.tolist() == [[0, 1], [5, 6], [0, 2], [2, 4]]


def test_the_balance_shows_the_dilution_and_much_of_it_draws_a_warning(read):
    with pytest.warns(match="cu is 0 by --unassayed over 6 of a length of 9; 5 of that was not"):
        samples = read(assay=GAPPY, collar=NINE_DEEP, unassayed=0, composite=3)
    rows = [
        (row["stage"], row["length"], row["metal"]) for row in metal_balance(samples).to_pylist()
    ]
    assert rows == [("assays", 3, 7), ("background", 9, 7), ("composites", 9, pytest.approx(7))]


def test_slivers_beside_full_composites_draw_a_warning(read):
    log = {"hole": ["A1"] * 3, "from": [0, 0.1, 2], "to": [0.1, 2, 6], "lith": [*"gsg"]}
    with pytest.warns(match="whole samples: 1 of 3 in 'g'; --min-assayed 50%"):
        read(intervals=log, by="lith", composite=2)

"""Overlaps, and rows at fault that their holes can do without."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from geoschema import InputError, read_samples

ROWS = st.lists(
    st.tuples(
        st.sampled_from("ab"), st.integers(0, 12), st.integers(1, 6), st.none() | st.integers(0, 9)
    ),
    min_size=1,
    max_size=8,
)


def read_rows(rows, **options):
    assume(any(grade is not None for *_, grade in rows))
    holes, tops, lengths, grades = zip(*rows, strict=True)
    table = {"hole": holes, "from": tops, "to": np.add(tops, lengths), "cu": grades}
    return read_samples(table, keep_sentinels=True, **options)


@given(ROWS, st.sampled_from(["first", "mean"]))
def test_each_length_is_there_once_with_the_first_grade_or_the_mean(rows, rule):
    cells = {}
    for hole, top, length, grade in rows:
        for depth in range(top, top + length):
            cells.setdefault((hole, depth), []).extend([] if grade is None else [grade])
    choose = np.mean if rule == "mean" else lambda grades: grades[0]
    expected = [(*cell, choose(grades or [np.nan])) for cell, grades in sorted(cells.items())]
    found = read_rows(rows, overlaps=rule)
    pieces = zip(found.holes, found.intervals.astype(int), found.values[:, 0], strict=True)
    np.testing.assert_equal([(h, k, x) for h, ends, x in pieces for k in range(*ends)], expected)


@given(ROWS)
def test_the_fewest_rows_are_left_out(rows):
    def apart(some):
        return all(a[0] != b[0] or a[1] + a[2] <= b[1] for a, b in pairwise(sorted(some)))

    spans = [row[:3] for row in rows]
    most = max(n for n in range(len(rows) + 1) if any(map(apart, combinations(spans, n))))
    found = read_rows(rows, skip_faulty_rows=True)
    assert (len(found), found.rows_read) == (most, len(rows))
    assert apart([(h, a, b - a) for h, (a, b) in zip(found.holes, found.intervals, strict=True)])


def test_a_row_that_comes_first_stays_one_sample(read, said):
    found = read(assay=("B2,0,2,3", "A1,0.5,1,9,ox\nB2,0,2,3"), overlaps="first")
    assert found.intervals.tolist() == read().intervals.tolist()
    assert "2 rows overlap, by a length of 0.5" in said()


@pytest.mark.parametrize("row", ["A1,9,8", "A1,-2,0", "A1,1,3", "A1,4,6", "A1,0,60"])
def test_one_faulty_row_costs_one_row(read, row):
    change = ("B2,0,2,3", f"{row},9,ox\nB2,0,2,3")
    with pytest.raises(InputError, match=r"(?s)line 5, hole 'A1'.*1 row with --skip-faulty-rows"):
        read(assay=change)
    with pytest.warns(match="left out 1 row, by --skip-faulty-rows"):
        found = read(assay=change, skip_faulty_rows=True)
    assert (found.values.tolist(), found.dropped) == (read().values.tolist(), {"at fault": 1})


def test_a_hole_with_no_collar_still_goes_whole(read):
    with pytest.warns(match="left out all of 1 hole"):
        assert len(read(assay=("B2,", "C3,"), skip_faulty_rows=True)) == 3


def test_an_interval_past_the_end_of_its_hole(read):
    collar = "HOLEID,EAST,NORTH,RL,MAX_DEPTH\nA1,100,200,50,5.6\nB2,130,200,55,2.5\n"
    with pytest.warns(
        match=r"^\S+ line 6, hole 'B2': the interval 2 to 4 ends 1.5 past the hole's"
    ):
        assert len(read(collar=collar)) == 5
    assert len(read(collar=collar, skip_faulty_rows=True)) == 4


def test_an_interval_of_no_length_is_left_out_unless_the_samples_are_points(read):
    with pytest.warns(match="line 3, hole 'A1': the interval 2 to 2 has no length"):
        assert read(assay=("A1,2,4", "A1,2,2")).dropped == {"no length": 1}
    assert len(read(assay="HOLEID,FROM,TO,cu\nA1,1,1,1\nA1,2,2,3\nA1,3,4,5\n")) == 3

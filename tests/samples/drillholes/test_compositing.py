"""Composites, against arithmetic and a plain loop."""

from fractions import Fraction
from itertools import accumulate, groupby

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from geoschema import InputError, read_samples

NAN = float("nan")
ROWS = st.lists(
    st.tuples(
        st.sampled_from([0, 0, 0, 1, 25]),
        st.integers(1, 90),
        st.none() | st.integers(0, 500),
        st.sampled_from("aaab"),
    ),
    min_size=1,
    max_size=25,
)


def hole(tops, bottoms, grades, **more):
    return {"hole": ["h"] * len(tops), "from": tops, "to": bottoms, "cu": grades, **more}


def in_tenths(rows):
    """(gap, length, grade, rock) as (from, to, grade, rock), in exact numbers."""
    bottoms = accumulate(gap + length for gap, length, *_ in rows)
    return [
        (Fraction(bottom - length, 10), Fraction(bottom, 10), grade, rock)
        for bottom, (_, length, grade, rock) in zip(bottoms, rows, strict=True)
    ]


def table_of(rows):
    tops, bottoms, grades, rocks = zip(*rows[::-1], strict=True)
    return hole([*map(float, tops)], [*map(float, bottoms)], grades, rock=rocks)


def by_a_loop(rows, length, share):
    for rock, run in groupby(rows, key=lambda row: row[3]):
        run = list(run)
        for k in range(int(run[-1][1] / length) + 1):
            parts = [(min(b, (k + 1) * length) - max(a, k * length), v) for a, b, v, _ in run]
            parts = [(part, grade) for part, grade in parts if part > 0 and grade is not None]
            if parts and (assayed := sum(part for part, _ in parts)) >= share * length:
                yield rock, float(sum(part * grade for part, grade in parts) / assayed), assayed


def test_missing_grades_are_left_out_and_half_must_be_assayed():
    table = hole([0, 1.5, 2.5, 4], [1.5, 2.5, 4, 5], [1, 3, NAN, 2])
    found = read_samples(table, composite=2)
    assert found.values.ravel().tolist() == [1.5, 2]
    assert (found.intervals.tolist(), found.depths.tolist()) == ([[0, 2], [4, 5]], [1, 4.5])
    assert found.dropped == {"less than 50% assayed": 1}
    assert read_samples(table, composite=2, min_assayed="25%").values.ravel().tolist() == [
        1.5,
        3,
        2,
    ]


@given(ROWS, st.integers(1, 70), st.sampled_from([0, Fraction(1, 2), 1]))
def test_composites_are_those_of_a_plain_loop(rows, tenths, share):
    rows, length = in_tenths(rows), Fraction(tenths, 10)
    assume(expected := list(by_a_loop(rows, length, share)))
    options = {"value": "cu", "composite": float(length), "min_assayed": float(share)}
    found = read_samples(table_of(rows), by="rock", **options)
    assert found.domains.tolist() == [rock for rock, *_ in expected]
    assert found.values.ravel() == pytest.approx([grade for _, grade, _ in expected], rel=1e-9)
    for rock, part in found.split().items():
        selected = read_samples(table_of(rows), where={"rock": rock}, **options)
        assert selected.values.tolist() == part.values.tolist()
        assert selected.intervals.tolist() == part.intervals.tolist()


@given(
    st.lists(st.tuples(st.floats(0.01, 30), st.floats(0, 100)), min_size=1, max_size=40),
    st.floats(0, 50),
    st.floats(0.2, 20),
)
def test_length_times_grade_is_conserved(rows, start, length):
    lengths, grades = np.array(rows).T
    ends = start + np.append(0, lengths.cumsum())
    table = hole(ends[:-1], ends[1:], grades)
    found = read_samples(table, composite=length, min_assayed=0, keep_sentinels=True)
    pieces = np.diff(found.intervals).ravel()
    assert pieces.sum() == pytest.approx(lengths.sum(), rel=1e-9)
    assert pieces @ found.values.ravel() == pytest.approx(lengths @ grades, rel=1e-9)
    assert pieces.max() <= length * (1 + 1e-8)


def test_equal_grades_stay_equal_to_the_last_digit():
    ends = np.random.default_rng(0).uniform(0.1, 3, 500).cumsum()
    found = read_samples(hole(ends[:-1], ends[1:], np.full(499, 0.01)), composite=2.3)
    assert set(found.values.ravel().tolist()) == {0.01}


def test_each_variable_has_its_own_assayed_length():
    table = hole([0, 3], [3, 4], [1, 5], au=[NAN, 2])
    found = read_samples(table, value=["cu", "au"], composite=4)
    np.testing.assert_equal(found.values, [[2, NAN]])


def test_a_category_is_the_one_that_fills_most():
    table = hole([0, 1, 2.5, 3.5, 4], [1, 2.5, 3.5, 4, 8], [*"babcc"])
    found = read_samples(table, categorical=True, composite=4)
    assert [found.categories["cu"][int(code)] for code in found.values.ravel()] == ["b", "c"]


def test_one_table_with_coordinates_places_composites_along_its_holes():
    tops, bottoms = np.array([0, 7, 8, 9.5]), np.array([7, 8, 9.5, 16])
    collar, along = np.array([[10, 20, 30], [0.6, 0, -0.8]])
    x, y, z = (collar + np.outer((tops + bottoms) / 2, along)).T
    found = read_samples(hole(tops, bottoms, [1, 2, 3, 4], x=x, y=y, z=z), composite=2)
    assert found.coords == pytest.approx(collar + np.outer(np.arange(1, 16, 2), along))


def test_a_composite_lies_on_the_path_of_its_hole(read):
    deep = read(assay="HOLEID,FROM,TO,cu\nA1,0,20,1\n")
    assert read(assay=("4,6", "4,20"), composite=20).coords.tolist() == deep.coords.tolist()


def test_losing_much_draws_a_warning_and_losing_all_is_an_error(read):
    with pytest.warns(match="cu loses 40% of its length and 53.3% of its metal"):
        read(composite=10)
    with pytest.raises(InputError, match="every composite of 20 is less than 50% assayed"):
        read(composite=20)
    with pytest.raises(InputError, match="--composite needs intervals"):
        read(assay="HOLEID,depth,cu\nA1,1,1\n", composite=2)


def test_unequal_lengths_are_noticed_where_the_holes_play_no_part():
    table = hole([0, 0.1, 5], [0.1, 5, 10], [1, 2, 3], x=[0, 0, 0], y=[1, 2, 3])
    with pytest.warns(match="from 0.1 to 5 long.* --composite 5"):
        read_samples(table, value="cu")

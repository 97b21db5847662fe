"""Whatever the bytes, the readers give samples or a GeoschemaError."""

import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoschema import GeoschemaError, read_samples
from geoschema.numerals import read_numeral

pytestmark = pytest.mark.filterwarnings(
    "ignore::geoschema.GeoschemaWarning", "error::RuntimeWarning"
)

SEEDS = [
    'Title\nx,y,v,hole\nm,m,%,\n1,2,3.5,"A"\n4,5,<6,B\n7,8,NA,B\n',
    "sep=;\nx;y;v\n1,5;2;1.234,5\n3;4;5\nTotal;6;7\n",
    '# x y v\n1 2 3\n4 5 "6"\n7 8 9\n',
    "Title\n3\nx\ny\nv\n1 2 3\n4,5\n6\n2*7 1D0\n",
    "Grid\n1 2 2 1 0 0 0 1 1 1\nv\n1\n2\n3\n4\n",
    "ncols 2\nnrows 2\nxllcorner 0\nyllcenter 0\ncellsize 1\nnodata_value -9\n1 2\n3 -9\n",
    '{"type":"FeatureCollection","features":[{"geometry":{"type":"Point","coordinates":[1,2]},'
    '"properties":{"v":3}}]}',
    '{"schema":"/objects/pointset/1","locations":{"coordinates":{"data":"a","length":1}}}',
]
PIECES = st.sampled_from(
    [*',;|\t \n\r"#*<-.0123eDx[]{}:\0é−', "", "NA", "1e999", "9" * 400, "null", "//", "\n\n"]
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "value": st.sampled_from(["v", 1, 3]),
        "hole": st.just(1),
        "below_detection": st.just("half"),
        "header_line": st.integers(0, 3),
        "categorical": st.booleans(),
        "decimal": st.sampled_from(["point", "comma"]),
    },
)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(PIECES) + text[start + draw(st.sampled_from([0, 1, 3, 99])) :]
    return text.encode()


@settings(max_examples=600)
@given(damaged() | st.lists(PIECES).map("".join).map(str.encode) | st.binary(), OPTIONS)
def test_only_our_errors_escape(content, options):
    with contextlib.suppress(GeoschemaError):
        read_samples(content, **options)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_reads_back_in_any_spelling(number):
    assert read_numeral(repr(number)).point == number
    assert read_numeral(repr(number).replace(".", ",").replace("e", "D")).comma == number
    assert read_numeral(f"{number:,.2f}").point == float(f"{number:.2f}")


LABELS = st.text("ab07 ,;|'é", max_size=6).map(lambda text: f"H{text}".strip())
NUMBERS = st.floats(0, 1e7).map(lambda number: round(number, 2))


@settings(max_examples=150)
@given(st.lists(st.tuples(LABELS, NUMBERS, NUMBERS, NUMBERS), min_size=1), st.sampled_from(",;\t|"))
def test_what_csv_writes_reads_back(rows, delimiter):
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter).writerows([("hole id", "x", "y", "v"), *rows])
    # The numbers drawn may be 9999999, which is rightly taken for a code.
    found = read_samples(
        content.getvalue().encode(), value="v", hole="hole id", keep_sentinels=True
    )
    assert found.holes.tolist() == [row[0] for row in rows]
    assert np.hstack([found.coords, found.values]).tolist() == [list(row[1:]) for row in rows]

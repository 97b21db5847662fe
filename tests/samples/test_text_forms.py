"""Every way of saving a text table gives the samples of its clean twin, or a question."""

import gzip
import io
import re
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from geoschema import GeoschemaWarning, InputError, OptionError, read_samples
from geoschema.samples import read_table
from geoschema.samples.sources.text import delimited

pytestmark = pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning")

NUMERIC = (1, 2, 3, 4, 5, 7, 8)
UNITS = ["", "m", "m", "m", "m", "m", "", "%", "g/t"]


def text(rows, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


def respelt(rows, spell):
    body = [[spell(c) if c and k in NUMERIC else c for k, c in enumerate(row)] for row in rows[1:]]
    return [rows[0], *body]


def filled(rows, word="NA"):
    return [[cell or word for cell in row] for row in rows]


def commas(rows):
    return respelt(rows, lambda cell: cell.replace(".", ","))


def grouped(rows, group, decimal):
    marks = str.maketrans(",.", group + decimal)
    return respelt(rows, lambda cell: f"{float(cell):,}".translate(marks))


def in_quotes(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


def named(rows, header):
    return text([header.split(","), *rows[1:]])


def with_column(rows, name, cell):
    return [[*rows[0], name], *([*row, cell] for row in rows[1:])]


def row_names(rows):
    return [[f'"{3 * k}"', *row] for k, row in enumerate(in_quotes(filled(rows[1:])), 1)]


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("export/assays.csv", content)
    return packed.getvalue()


FORMS = {
    "clean": text,
    "no final line end": lambda r: text(r).rstrip(),
    "crlf": lambda r: text(r, end="\r\n"),
    "cr": lambda r: text(r, end="\r"),
    "cr cr lf": lambda r: text(r, end="\r\r\n"),
    "dos end of file": lambda r: text(r) + "\x1a",
    "bom": lambda r: text(r).encode("utf-8-sig"),
    "utf-16": lambda r: text(r, "\t", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda r: text(r).encode("utf-16-be"),
    "windows-1252": lambda r: text(with_column(r, "Géologue", "Zoë")).encode("cp1252"),
    "gzip": lambda r: gzip.compress(text(r).encode()),
    "zip": lambda r: zipped(text(r)),
    "semicolon": lambda r: text(r, ";"),
    "tab": lambda r: text(r, "\t"),
    "pipe": lambda r: text(r, "|"),
    "blanks": lambda r: text(filled(r), " "),
    "aligned": lambda r: text([[cell.rjust(12) for cell in row] for row in filled(r)], ""),
    "tabs and blanks": lambda r: text(filled(r), " ").replace(" D", "\tD").replace(" 1", "\t1"),
    "padded": lambda r: text(r, " , "),
    "padded quotes": lambda r: text(in_quotes(r), ", "),
    "sep line": lambda r: "sep=;\r\n" + text(commas(r), ";", "\r\n"),
    "decimal commas": lambda r: text(commas(r), ";"),
    "decimal commas, tabs": lambda r: text(commas(r), "\t"),
    "decimal commas, blanks": lambda r: text(filled(commas(r)), " "),
    "decimal commas, quoted": lambda r: text(in_quotes(commas(r))),
    "thousands, English": lambda r: text(in_quotes(grouped(r, ",", "."))),
    "thousands, German": lambda r: text(grouped(r, ".", ","), ";"),
    "thousands, French": lambda r: text(grouped(r, "\u202f", ","), ";"),
    "thousands, Swiss": lambda r: text(grouped(r, "'", "."), ";"),
    "quoted": lambda r: text(in_quotes(r)),
    "fortran": lambda r: text(respelt(r, lambda c: f"{float(c):.9E}".replace("E", "D"))),
    "title": lambda r: "Assays, north pit\nExported 2024-03-01\n\n" + text(r),
    "padded title": lambda r: "Assays,,,,,,,,\nYear,2024,,,,,,,\n,,,,,,,,\n" + text(r),
    "title over blanks": lambda r: "Assays of 2024\n" + text(filled(r), " "),
    "group row": lambda r: "Drilling,,,Position,,,,Grades,\n" + text(r),
    "comments": lambda r: "# made by hand\n" + text(r[:130]) + "# night shift\n" + text(r[130:]),
    "header as comment": lambda r: "# " + text(filled(r), " "),
    "units row": lambda r: text([r[0], UNITS, *r[1:]]),
    "full units row": lambda r: text([r[0], *filled([UNITS], "-"), *filled(r[1:])], " "),
    "underlined": lambda r: text([r[0], ["-----"] * 9, *r[1:]], "|"),
    "blank rows": lambda r: "\n\n" + text(r[:140]) + "\n  \n" + text(r[140:]) + "\n\n",
    "rows of separators": lambda r: text(r) + ",,,,,,,,\n" * 3,
    "trailing separators": lambda r: text(r, end=",,\n"),
    "trailing in rows only": lambda r: text(r[:1]) + text(r[1:], end=",\n"),
    "trailing in header only": lambda r: text(r[:1], end=",\n") + text(r[1:]),
    "write.csv": lambda r: text([['""', *in_quotes(r)[0]], *row_names(r)]),
    "write.table": lambda r: text([in_quotes(r)[0], *row_names(r)], " "),
    "line break in a cell": lambda r: text(with_column(r, "remark", '"soft,\nwet"')),
    "inch marks": lambda r: text(with_column(r, "size", '2" core')),
    "a year as a name": lambda r: text(with_column(r, "2019", "4")),
    "upper case": lambda r: named(r, " HOLE,FROM , TO,X,Y,Z,DOMAIN,CU,AU"),
    "units in names": lambda r: named(
        r, "Hole,From (m),To (m),Easting (m),Northing [m],RL,Domain,Cu (%),Au (g/t)"
    ),
    "units between blanks": lambda r: (
        "hole from to x (m) y (m) z (m) domain cu au\n" + text(filled(r[1:]), " ")
    ),
    "accents": lambda r: named(r, "hole,from,to,x,y,Élévation,domaín,cu,au"),
    **{
        names: lambda r, names=names: named(r, f"hole,mFrom,mTo,{names},domain,cu,au")
        for names in ["XCOO,YCOO,ZCOO", "mid_x,mid_y,mid_z", "Xloc,Yloc,Zloc", "E,N,RL"]
    },
    **{
        f"missing as {word}": lambda r, word=word: text(filled(r, word))
        for word in ["NA", "NaN", "nan", "NULL", "Null", "N/A", "#N/A", "NS", "-", " "]
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_its_clean_twin(form, rows, saved, same_as_twin):
    same_as_twin(saved(FORMS[form](rows)))


@pytest.mark.parametrize("form", ["clean", "crlf", "quoted", "decimal commas", "title", "gzip"])
def test_clean_forms_are_never_split_line_by_line(form, rows, saved, same_as_twin, monkeypatch):
    monkeypatch.delattr(delimited._Text, "_rows")
    same_as_twin(saved(FORMS[form](rows)))


def test_stdin_and_open_files(rows, same_as_twin, monkeypatch):
    packed = io.BytesIO(gzip.compress(text(rows).encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    assert same_as_twin("-").source.name == "stdin"
    same_as_twin(io.StringIO(text(rows)))


@pytest.mark.parametrize("title", ["", "my own assays\n", "# exported\n"])
@pytest.mark.parametrize("delimiter", [",", " ", ";"])
def test_without_a_header_columns_go_by_number(title, delimiter, rows, saved, same_as_twin):
    path = saved(title + text(filled(rows[1:]), delimiter))
    same_as_twin(path, coords="4,5,6", value=[8, 9], hole=1, by=7, depth="2,3")
    with pytest.raises(InputError, match="by number, 1 to 9"):
        read_samples(path, value="cu")


def test_a_row_of_totals_is_not_a_sample(rows, saved, same_as_twin):
    path = saved(text([*rows, ["Total", *["1", "2", "3", "4", "5", "", "6", "7"]]]))
    with pytest.warns(GeoschemaWarning, match="line 152: skipped 1 row of totals"):
        same_as_twin(path)


def test_a_commented_row_is_skipped_aloud(rows, saved, same_as_twin):
    path = saved(text([*rows[:135], ["#DH9", *rows[1][1:]], *rows[135:]]))
    with pytest.warns(GeoschemaWarning, match="line 136: skipped 1 row marked as a comment"):
        same_as_twin(path)


def test_ids_may_begin_with_a_hash(saved):
    found = read_samples(saved("id,x,v\n#1,0,5\n#2,1,6\n"), value="v", hole="id")
    assert found.holes.tolist() == ["#1", "#2"]


def test_unicode_minus(saved):
    found = read_samples(saved("x,y,v\n−1.5,2,−3e−1\n1,2,4\n"))
    assert (found.coords[0, 0], found.values[0, 0]) == (-1.5, -0.3)


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [
        ('x,v\n1,"1,234"\n2,7\n', 1234, 1.234),
        ("x;v\n1;1,234\n2;7\n", 1234, 1.234),
        ("x;v\n1;1.234\n2;7\n", 1.234, 1234),
        ("x\tv\n1\t1,234\n2\t7\n", 1234, 1.234),
    ],
)
def test_a_doubtful_mark_is_a_question(content, point, comma, saved):
    with pytest.raises(InputError, match=r"line 2: column 'v' holds '1.234'.*--decimal comma"):
        read_samples(saved(content))
    assert read_samples(saved(content), decimal="point").values[0, 0] == point
    assert read_samples(saved(content), decimal="comma").values[0, 0] == comma


def test_other_columns_settle_a_doubtful_mark_aloud(saved):
    with pytest.warns(GeoschemaWarning, match="'181.072' in x is read as 181072"):
        assert read_samples(saved("x;v\n181.072;11,7\n181.025;8,6\n")).coords[0, 0] == 181072


def replaced(rows, line, cell, column=7):
    changed = [list(row) for row in rows]
    changed[line - 1][column] = cell
    return changed


REFUSALS = {
    "text": (lambda r: text(replaced(r, 140, "lost")), "line 140: column 'cu' holds 'lost'"),
    "text first": (lambda r: text(replaced(r, 2, "lost")), "line 2: column 'cu' holds 'lost'"),
    "text after titles": (
        lambda r: "Title\n\n" + text(replaced(r, 9, ">10"), end="\r\n"),
        "line 11: column 'cu' holds '>10'",
    ),
    "mixed marks": (lambda r: text(replaced(r, 140, "1,5"), ";"), "line 140.*decimal comma"),
    "below detection": (lambda r: text(replaced(r, 5, "<0.01")), "line 5.*--below-detection"),
    "infinite": (lambda r: text(replaced(r, 5, "inf")), "line 5.*--missing=inf"),
    "cut off": (lambda r: text(r)[:-20], "line 151: .* cut off"),
    "cut in a quote": (lambda r: text(in_quotes(r))[:-3], "line 151: a quote opens"),
    "cut in the last number": (
        lambda r: text(respelt(filled(r, "0"), lambda c: f"{float(c):.3f}"))[:-2],
        "line 151: the file seems cut off",
    ),
    "cut gzip": (lambda r: gzip.compress(text(r).encode())[:-30], "cut-off gzip"),
    "cut utf-16": (lambda r: text(r).encode("utf-16")[:-1], "not valid utf-16"),
    "short row": (lambda r: text([*r[:50], r[50][:-2], *r[51:]]), "line 51: 7 cells, but .* 9"),
    "long row": (lambda r: text(replaced(r, 130, "1,5")), "line 130: 10 cells"),
    "bare decimal commas": (lambda r: text(commas(r)), "line 2: 14 cells"),
    "stray quote": (
        lambda r: text(replaced(with_column(r, "remark", "ok"), 140, '"wet', 9)),
        "line 140: a quote opens",
    ),
    "two stray quotes": (
        lambda r: text(replaced(replaced(with_column(r, "n", "ok"), 130, '"a', 9), 133, 'b"', 9)),
        "line 130: a quote opens",
    ),
    "header again": (lambda r: text(r + r), "line 152: column 'x' holds 'x'"),
    "header only": (lambda r: text(r[:1]), "no rows of data"),
    "empty": (lambda r: "\n", "is empty"),
    "binary": (lambda r: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
    "endless line": (lambda r: text(r, end=",") * 200, "line 1: over 1,000,000 characters"),
    "an object": (lambda r: '{"schema": "/objects/variogram/1.2.0/v.json"}', "not samples"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_a_fault_names_its_place(fault, rows, saved):
    make, message = REFUSALS[fault]
    path = saved(make(rows))
    with pytest.raises(InputError, match=re.escape(path.name) + ".*" + message) as caught:
        read_samples(path, value="cu")
    assert str(caught.value).count("\n") <= 1


def test_options_overrule_detection(saved):
    path = saved("x:Łódź\nfurlongs:ells\n1:2\n3:4\n".encode("cp1250"))
    table = read_table(path, delimiter=":", encoding="cp1250", header_line=1)
    assert table.names == ("x", "Łódź")
    assert table.texts("x").tolist() == ["furlongs", "1", "3"]
    assert len(read_table(path, delimiter=":", encoding="cp1250", header_line=0)) == 4


@pytest.mark.parametrize(
    "options",
    [
        {"delimiter": "ab"},
        {"encoding": "klingon"},
        {"decimal": "dot"},
        {"header_line": -1},
        {"sheet": "a"},
        {"trim": "5,1"},
        {"trim": "5"},
        {"coords": "a,b,c,d"},
        {"coords": "x,x"},
        {"grid": "2.5,2"},
        {"spacing": 2},
        {"where": "domain"},
        {"where": "cu~1"},
        {"below_detection": "double"},
    ],
    ids=str,
)
def test_a_senseless_option_is_a_wrong_call(options, deposit):
    with pytest.raises(OptionError, match="--" + next(iter(options)).replace("_", "-")):
        read_samples(deposit, value="cu", **options)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_samples(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a directory"):
        read_samples(tmp_path)


def test_a_matrix_is_indexed_east_then_north(saved):
    array = np.add.outer(np.arange(3), 2 * np.arange(4))
    path = saved(text(array.astype(str).tolist(), "\t"))
    with pytest.raises(InputError, match="may be samples or a grid"):
        read_samples(path)
    found = read_samples(path, spacing=(10, 5), origin=(100, 0))
    assert len(found) == 12
    x, y = found.coords.T
    np.testing.assert_array_equal(found.values[:, 0], (x - 100) / 10 + 2 * y / 5)


@pytest.mark.parametrize("index", [False, True])
def test_column_numbers_are_not_cells_of_a_matrix(index, saved):
    content = pd.DataFrame(np.full((12, 12), 0.5)).to_csv(index=index)
    with pytest.raises(InputError, match="line 1: this row only numbers the columns"):
        read_samples(saved(content))


def test_rows_of_words_at_the_top_are_still_data(saved):
    found = read_samples(saved("hole,x,y,v\nA,NS,NS,NS\nB,1,2,3\n"), value="v")
    assert found.dropped == {"no coordinates": 1}
    content = "id,hole,rock,x,y,v\n1,A,ore,0,0,1\n2,A,ore,1,NA,NA\n3,A,ore,2,2,5\n"
    assert read_samples(saved(content), value="v").values.tolist() == [[1], [5]]


def test_accents_composed_or_not_are_one_label(saved):
    found = read_samples(saved("zone,x,v\né,0,1\ne\u0301,1,2\n"), by="zone")
    assert list(found.split()) == ["é"]

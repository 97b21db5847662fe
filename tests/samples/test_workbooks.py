"""Formulas with no result, stray cells and hidden sheets."""

import io
import zipfile

import openpyxl
import pytest

from geoschema import GeoschemaWarning, InputError, read_samples

pytestmark = pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning")

ROWS = [["x", "y", "v"], [0, 5, 1.5], [1, 7, 2.5], [2, 6, 4.0]]


def workbook(cells=(), hidden=(), rows=ROWS):
    book = openpyxl.Workbook()
    for sheet in (book.active, *map(book.create_sheet, hidden)):
        for row in rows:
            sheet.append(row)
        sheet.sheet_state = "hidden" if sheet.title in hidden else "visible"
    for place, value in dict(cells).items():
        book.active[place] = value
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def edited(data, *changes):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for before, after in changes:
                content = content.replace(before, after)
            new.writestr(name, content)
    return out.getvalue()


def open_document(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "manifest")
    )
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Cu &amp; Au">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def open_row(cells, repeat=1):
    def attributes(cell):
        if isinstance(cell, tuple):
            return cell[0]
        if isinstance(cell, str):
            return f'office:value-type="string" office:string-value="{cell}"'
        return f'office:value-type="float" office:value="{cell}"'

    inner = "".join(f"<table:table-cell {attributes(cell)}/>" for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{repeat}">{inner}</table:table-row>'


def values(data, **options):
    return read_samples(data, **{"value": "v", **options}).values[:, 0].tolist()


@pytest.mark.parametrize("places", [["C3"], ["C2", "C3", "C4"], ["A3"]])
@pytest.mark.parametrize("stored", [b"<v />", b"", b"<v>0</v>"])
def test_a_formula_with_no_result_is_reported(places, stored):
    data = edited(workbook(dict.fromkeys(places, "=1+1")), (b"<v />", stored))
    with pytest.raises(InputError, match=f"row {places[0][1]}: .*formula with no stored result"):
        values(data)


def test_the_flag_for_such_formulas_works():
    data = workbook({"C3": "=1+1"})
    with pytest.raises(InputError, match=r"--missing uncalculated$"):
        values(data)
    assert str(values(data, missing="uncalculated")) == "[1.5, nan, 4.0]"


def test_stored_results_and_formulas_elsewhere_are_no_matter():
    data, calculated = workbook({"C3": "=1+1"}), (b' fullCalcOnLoad="1"', b"")
    assert values(edited(data, (b"<v />", b"<v>2</v>"))) == [1.5, 2, 4]
    assert values(edited(data, (b"<v />", b"<v>0</v>"), calculated)) == [1.5, 0, 4]
    assert (
        str(values(edited(data, (b'r="C3"', b'r="C3" t="str"'), calculated))) == "[1.5, nan, 4.0]"
    )
    other = workbook({"D1": "zone", "D2": "=A2", "D3": "=A3"})
    assert values(other) == [1.5, 2.5, 4]
    with pytest.warns(GeoschemaWarning, match="'zone' has 2 formulas with no stored result"):
        values(other, by="zone")


@pytest.mark.parametrize("place", ["XFD1048576", "C1048576", "A5000"])
def test_a_stray_cell_is_named_and_skipped(place):
    row = place.lstrip("XFDCA")
    with pytest.warns(GeoschemaWarning, match=f"row {row}: skipped 1 stray cell"):
        assert values(workbook({place: "x"}), value=None) == [1.5, 2.5, 4]


def test_rows_far_below_are_read_and_keep_their_numbers():
    far = {"A900000": 3, "B900000": 9, "C900000": 8, "XFD2": "checked"}
    assert values(workbook(far)) == [1.5, 2.5, 4, 8]
    with pytest.raises(InputError, match="row 900000: column 'v' holds 'lost'"):
        values(workbook(far | {"C900000": "lost"}))


def test_cells_scattered_over_the_whole_sheet_are_refused():
    diagonal = {f"{openpyxl.utils.get_column_letter(4 * k)}{k}": 1 for k in range(5, 3000)}
    with pytest.raises(InputError, match="scattered as far as QSJ2999"):
        values(workbook(diagonal))


def test_open_documents():
    table = "".join(map(open_row, ROWS))
    with pytest.raises(InputError, match=r"row 5: .*formula with no stored result"):
        values(open_document(table + open_row([3, 9, ('table:formula="of:=1+1"',)])))
    stray = open_row([("",)], 1_000_000) + open_row([('table:number-columns-repeated="900"',), 1])
    with pytest.warns(GeoschemaWarning, match="'Cu & Au', row 1000005: skipped 1 stray"):
        assert values(open_document(table + stray)) == [1.5, 2.5, 4]


def test_hidden_sheets_do_not_force_a_choice(notes):
    data = workbook({"C2": 9}, hidden=["lookup"])
    assert values(data) == [9, 2.5, 4]
    assert "passed over the hidden 'lookup'" in notes.text
    assert values(data, sheet="lookup") == [1.5, 2.5, 4]
    cover = dict.fromkeys(f"{column}{row}" for column in "ABC" for row in (2, 3, 4))
    assert values(workbook(cover, hidden=["lookup"])) == [1.5, 2.5, 4]

"""One object for each rule that trips that rule alone, and legal oddities that trip none."""

import json
import math
import re
from pathlib import Path

import pyarrow as pa
import pytest

import geoschema
from geoschema.validator import all_rules
from tests.support import corpus
from tests.support.corpus import Experimental, counts, floats, structure

NAN = math.nan


def cell(column, row, value):
    return lambda folder: Experimental().put(column, row, value).save(folder)


def edited(change):
    def make(folder):
        source = Experimental()
        change(source)
        return source.save(folder)

    return make


def fields(part=None, **changes):
    return edited(lambda e: (e.document[part] if part else e.document).update(changes))


def lags(**columns):
    return edited(lambda e: e.lags.update(columns))


def model(drop=None, **changes):
    document = {k: v for k, v in (corpus.model_document() | changes).items() if k != drop}
    return lambda folder: corpus.save(document, folder)


def first_structure(shape="spherical", **changes):
    return model(structures=[structure(shape, 0.4) | changes, structure("cubic", 0.5)])


def text(change, encoding="utf-8"):
    def make(folder):
        (folder / "model.json").write_text(change(json.dumps(corpus.model_document())), encoding)
        return folder / "model.json"

    return make


def lags_blob(change, rename):
    def damage(source):
        reference = source.packed()["lags"]["data"]
        packed = change(source.blobs.pop(reference))
        if rename:
            source.document["lags"]["data"] = source.store(packed)
        elif packed is not None:
            source.blobs[reference] = packed

    return edited(damage)


def reordered(*names):
    def change(source):
        table = source.lags if "value" in names else source.directions
        columns = {name: table[name] for name in [*(n for n in table if n not in names), *names]}
        table.clear()
        table.update(columns)

    return edited(change)


def no_directions(source):
    source.directions = {name: column[:0] for name, column in source.directions.items()}


def twin_directions(source):
    source.directions |= {n: c.take([1, 1]) for n, c in list(source.directions.items())[2:]}


def reversed_lags(source):
    source.lags = {name: column.take([0, 2, 1, 3, 4, 5]) for name, column in source.lags.items()}


def uuid_reference(source):
    source.blobs[corpus.UUID] = source.blobs.pop(source.packed()["lags"]["data"])
    source.document["lags"]["data"] = corpus.UUID


def upper_case_hash(source):
    source.document["lags"]["data"] = source.packed()["lags"]["data"].upper()


def retyped(arrow_type):
    def change(source):
        source.directions["direction_type"] = source.directions["direction_type"].cast(arrow_type)

    return edited(change)


def empty_lag(value):
    return edited(
        lambda e: e.put("num_pairs", 1, 0).put("value", 1, value).put("centroid", 1, value)
    )


def typed(kind, value):
    return edited(lambda e: e.put("value", 0, value).document.update(variogram_type=kind))


def scaled(factor, **changes):
    def change(source):
        source.lags["value"] = floats(*(factor * x for x in source.lags["value"].to_pylist()))
        source.document.update(changes)

    return edited(change)


def with_scalar(*declared):
    def change(source):
        values = source.array([floats(1, 2, -999, 3, 4, 5)], width=1, data_type="float64")
        source.attach("scalar", values, nan_description={"values": list(declared)})

    return edited(change)


OWN = "urn:geoschema:variogram-model:1.0.0"
BAD_MATRIX = [[1.0, 1.2], [1.2, 1.0]]
BAD_EVENT = corpus.LINEAGE["events"][0]

# Rule, how to make the file, the pointer, and words of the message.
FAULTS = [
    ("file.unreadable", lambda folder: folder / "absent.json", "", "No such file"),
    ("file.limit", text(lambda t: "[" * 100 + "]" * 100), "", "64 deep"),
    ("file.not-json", text(lambda t: t.replace(', "sill"', '\n  "sill"')), "", "line 2, column 3"),
    ("file.not-json", text(lambda t: t[:90]), "", "cut off"),
    ("file.not-json", text(lambda t: t.replace("cu", "é"), "cp1252"), "", "0xE9 is not UTF-8"),
    ("file.not-json", text(lambda t: t.replace("cu", r"\ud800")), "/name", "surrogate"),
    ("file.not-json", text(lambda t: "x,y,cu\n1,2,0.5\n"), "", "`geoschema estimate` takes it"),
    ("file.encoding", text(str, "utf-16"), "", "UTF-8"),
    ("file.duplicate-key", text(lambda t: t[:-1] + ', "sill": 9}'), "/sill", "twice"),
    ("file.non-finite", model(sill=NAN), "/sill", "NaN"),
    ("file.non-finite", model(nugget=-math.inf), "/nugget", "-Infinity"),
    (
        "file.non-finite",
        text(lambda t: t.replace("0.4", "1e999")),
        "/structures/0/contribution",
        "",
    ),
    ("file.unknown-schema", text(lambda t: t.replace("1.2.0", "1.3.0")), "/schema", "or 1.2.0"),
    ("file.unknown-schema", text(lambda t: t.replace("/vario", "/varo")), "/schema", "did you"),
    ("file.unknown-schema", model(drop="schema"), "/schema", "missing"),
    ("file.unknown-schema", text(lambda t: "[]"), "", "a list"),
    ("schema.required", model(drop="sill"), "/sill", "missing"),
    ("schema.required", first_structure("spheroidal"), "/structures/0/alpha", "missing"),
    ("schema.unknown-field", model(drop="sill", sil=1), "/sil", "did you mean 'sill'"),
    ("schema.unknown-field", model(drop="nugget", nuget=0.1), "/nuget", "did you mean 'nugget'"),
    ("schema.unknown-field", first_structure(alpha=3), "/structures/0/alpha", "remove"),
    ("schema.type", model(sill="1"), "/sill", "without quotes"),
    ("schema.type", model(structures={}), "/structures", "a list"),
    ("schema.type", model(structures=[5]), "/structures/0", "an object"),
    ("schema.type", fields(domain=None), "/domain", "found null"),
    ("schema.value", first_structure("sperical"), "/structures/0/variogram_type", "'spherical'"),
    ("schema.value", fields(distance_unit="metres"), "/distance_unit", "did you mean 'm'"),
    ("schema.value", fields(attribute_unit="gpt"), "/attribute_unit", "did you mean 'g/t'"),
    ("schema.value", fields("lags", width=4), "/lags/width", "expected 5"),
    (
        "schema.value",
        fields("lags", data_type="uint64/uint64/float64/float64/float64/float64/uint64"),
        "/lags/data_type",
        "prose page",
    ),
    ("schema.range", first_structure(contribution=-0.4), "/structures/0/contribution", "than 0"),
    ("schema.format", model(uuid="1234"), "/uuid", "a UUID or null"),
    ("schema.format", fields("lags", data="../../secret"), "/lags/data", "SHA-256"),
    (
        "schema.format",
        model(lineage={"events": [BAD_EVENT | {"eventTime": "yesterday"}]}),
        "/lineage/events/0/eventTime",
        "a date and time",
    ),
    (
        "schema.format",
        model(lineage={"events": [BAD_EVENT | {"producer": "my tool"}]}),
        "/lineage/events/0/producer",
        "a URI",
    ),
    ("blob.missing", lags_blob(lambda packed: None, False), "/lags/data", "blobs"),
    ("blob.hash", lags_blob(lambda p: p[:9] + b"?" + p[10:], False), "/lags/data", "has changed"),
    ("blob.not-parquet", lags_blob(lambda p: p[:500], False), "/lags/data", "cut off"),
    ("blob.not-parquet", lags_blob(lambda p: b"a,b\n1,2\n", True), "/lags/data", "not Parquet"),
    ("blob.not-parquet", lags_blob(lambda p: p[:99] + p[-8:], True), "/lags/data", "damaged"),
    ("blob.columns", edited(lambda e: e.lags.pop("centroid")), "/lags/data", "has 4 columns"),
    ("blob.columns", lags(num_pairs=pa.array([1] * 6)), "/lags/data", "int64; expected uint64"),
    ("blob.columns", reordered("num_pairs", "value"), "/lags/data", "by position"),
    ("blob.length", fields("lags", length=5), "/lags/length", "has 6 rows"),
    ("blob.nulls", cell("offset", 1, None), "/directions/data", "row 1, offset"),
    ("blob.nulls", cell("direction_type", 0, None), "/directions/data", "row 0, direction_type"),
    ("blob.nulls", cell("end", 4, None), "/lags/data", "row 4, end"),
    ("blob.null-reference", fields("lags", data=None), "/lags/data", "null"),
    ("blob.compression", lags_blob(lambda p: snappy(), True), "/lags/data", "snappy"),
    ("blob.column-order", reordered("bandheight", "bandwidth"), "/directions/data", "position"),
    ("directions.slice", cell("count", 1, 4), "/directions/data", "past the 6 rows"),
    ("directions.slice", cell("count", 1, 2**64 - 1), "/directions/data", str(2**64 - 1)),
    ("directions.overlap", cell("offset", 1, 2), "/directions/data", "lag row 2"),
    ("directions.type", cell("direction_type", 0, "omni-directional"), "/directions/data", "mean"),
    ("directions.dip", cell("dip", 1, -91), "/directions/data", "-91"),
    ("directions.negative-window", cell("bandwidth", 1, -1), "/directions/data", "inf for none"),
    ("directions.unused-lags", cell("count", 1, 1), "/lags/data", "row 4 (and 1 more)"),
    ("directions.none", edited(no_directions), "/directions", "no rows"),
    ("directions.azimuth", cell("azimuth", 1, -15), "/directions/data", "345"),
    ("directions.no-angle", cell("dip", 1, None), "/directions/data", "row 1, dip"),
    ("directions.duplicate", edited(twin_directions), "/directions/data", "of row 0"),
    ("lags.negative-start", cell("start", 3, -1), "/lags/data", "row 3, start"),
    ("lags.reversed", cell("start", 1, 25), "/lags/data", "row 1, end"),
    ("lags.centroid", cell("centroid", 2, 30.1), "/lags/data", "from 20 to 30"),
    ("lags.centroid", cell("centroid", 2, NAN), "/lags/data", "nan"),
    ("lags.value", lags(value=floats(*[math.inf] * 6)), "/lags/data", "row 0 (and 5 more)"),
    ("lags.value", cell("value", 2, None), "/lags/data", "150 pairs"),
    ("lags.order", edited(reversed_lags), "/lags/data", "10 after 20"),
    ("lags.negative-value", cell("value", 0, -0.1), "/lags/data", "never negative"),
    ("lags.negative-value", typed("madogram", -0.1), "/lags/data", "never negative"),
    ("lags.missing-code", cell("value", 2, 1e21), "/lags/data", "row 2, value: found 1e+21"),
    ("lags.missing-code", cell("value", 2, 9.999999848243207e30), "/lags/data", "1e+31"),
    ("lags.missing-code", cell("value", 2, -999), "/lags/data", "set num_pairs to 0"),
    ("lags.missing-code", cell("value", 2, 9999), "/lags/data", "9999"),
    ("lags.missing-code", typed("cross-variogram", -999.25), "/lags/data", "-999.25"),
    ("lags.missing-code", lags(value=floats(*[1e21] * 6)), "/lags/data", "and 5 more"),
    (
        "lags.missing-code",
        edited(lambda e: e.put("end", 2, math.inf).put("centroid", 2, 1e21)),
        "/lags/data",
        "centroid",
    ),
    ("lags.empty", lags(num_pairs=counts(*[0] * 6)), "/lags/data", "longer lags"),
    ("lags.pair-count", cell("num_pairs", 1, 2**64 - 999), "/lags/data", "negative code"),
    ("lags.scale", scaled(1e4), "/data_variance", "about 5500"),
    ("lags.scale", scaled(1e4, data_variance=1), "/data_variance", "one unit"),
    ("lags.scale", scaled(100, variogram_type="madogram"), "/data_variance", "madogram"),
    ("lags.scale", lags(value=floats(*[3e-8, 4e-8, 4e-8] * 2)), "/data_variance", "4e-08"),
    ("lags.scale", scaled(0), "/data_variance", "every value is 0"),
    ("lags.scale", cell("value", 1, 52345.6), "/lags/data", "row 1, value"),
    ("lags.out-of-bounds", typed("correlogram", 35), "/lags/data", "-1 to 2"),
    ("lags.out-of-bounds", typed("pairwise relative", 35), "/lags/data", "0 to 4"),
    ("directions.tolerance", cell("azimuth_tolerance", 1, 400), "/directions/data", "half-angle"),
    ("directions.tolerance", cell("dip_tolerance", 0, 400), "/directions/data", "found 400"),
    ("directions.missing-code", cell("azimuth", 1, -999), "/directions/data", "true angle"),
    ("object.zero-variance", fields(data_variance=0), "/data_variance", "reach 0.9"),
    ("object.zero-variance", model(data_variance=0), "/data_variance", "sill of 1"),
    ("object.missing-code", fields(data_variance=1e21), "/data_variance", "1e+21"),
    ("object.missing-code", model(data_variance=9999), "/data_variance", "9999"),
    ("object.missing-code", model(nugget=1e31, sill=1e31), "/nugget", "1e+31"),
    ("attribute.missing-code", with_scalar(), "/lags/attributes/0/values/data", "row 2"),
    (
        "model.low-sill",
        model(nugget=4.1, sill=5, data_variance=5e4),
        "/sill",
        "data_variance of 5e+04",
    ),
    (
        "model.endless-range",
        model(structures=[structure("cubic", 0.9, (1e21, 1e21, 1e21))]),
        "/structures/0/anisotropy/ellipsoid_ranges",
        "adds nothing",
    ),
    ("object.variance", fields(data_variance=-1), "/data_variance", "cross"),
    (
        "object.extension",
        fields(extensions={"geoschema": {"version": 2}}),
        "/extensions/geoschema/version",
        "upgrade",
    ),
    ("object.extension", model(extensions={"geoschema": None}), "/extensions/geoschema", "remove"),
    (
        "attribute.length",
        edited(lambda e: e.with_category((1, 2))),
        "/lags/attributes/0/values/length",
        "expected 6",
    ),
    (
        "attribute.category-code",
        edited(lambda e: e.with_category((1, 2, 7, 1, 8, -1))),
        "/lags/attributes/0/values/data",
        "row 2 (and 1 more): code 7",
    ),
    (
        "blob.missing",
        edited(lambda e: e.with_category().blobs.popitem()),
        "/lags/attributes/0/table/data",
        "not found",
    ),
    ("model.sill", model(sill=999), "/sill", "contributions is 1 (tolerance 1e-05)"),
    ("model.sill", model(sill=0.9), "/sill", "the sill is the total"),
    ("model.sill", model(sill=3e-9, nugget=0, structures=[structure("cubic", 2e-9)]), "/sill", ""),
    ("model.no-structures", model(structures=[]), "/structures", "empty"),
    (
        "model.not-permissible",
        model(schema=OWN, nugget=0, sill=BAD_MATRIX, structures=[structure("cubic", BAD_MATRIX)]),
        "",
        "structure 1 (cubic) is not positive",
    ),
    (
        "model.fixed-rotation",
        model(structures=[structure("cubic", 0.4), structure("cubic", 0.5, angles=(16, 70, 0))]),
        "/is_rotation_fixed",
        "set it to false",
    ),
    (
        "model.range-order",
        model(structures=[structure("cubic", 0.9, (50, 100, 20))]),
        "/structures/0/anisotropy/ellipsoid_ranges",
        "50, 100, 20",
    ),
    (
        "model.normal-score-sill",
        model(modelling_space="normalscore", nugget=1.1, sill=2),
        "/sill",
        "variance 1",
    ),
    ("model.high-sill", model(nugget=4.1, sill=5, data_variance=1), "/sill", "5 times"),
    (
        "model.smooth-no-nugget",
        model(nugget=0, sill=1, structures=[structure("gaussian", 1)]),
        "/nugget",
        "unstable",
    ),
]

ODDITIES = {
    "plain": edited(id),
    "everything": edited(Experimental.with_everything),
    "other column names": edited(
        lambda e: setattr(e, "lags", dict(zip("vwxyz", e.lags.values(), strict=True)))
    ),
    "dictionary strings": retyped(pa.dictionary(pa.int8(), pa.string())),
    "large strings": retyped(pa.large_string()),
    "row groups": edited(lambda e: e.packing.update(row_group_size=1)),
    "overlapping lags": lags(start=floats(0, 5, 15, 0, 0, 15)),
    "gaps": lags(start=floats(2, 12, 22, 2, 12, 22)),
    "own lags": edited(
        lambda e: (
            e.directions.update(offset=counts(4, 0), count=counts(2, 4))
            or e.lags.update(
                start=floats(0, 10, 20, 30, 0, 20),
                end=floats(10, 20, 30, 40, 20, 40),
                centroid=floats(5, 15, 25, 35, 9, 30),
            )
        )
    ),
    "empty lag of NaN": empty_lag(NAN),
    "empty lag of null": empty_lag(None),
    "empty lag of 0": empty_lag(0),
    "empty lag of -999": empty_lag(-999),
    "no band, as GSLIB says it": cell("bandwidth", 1, 1e21),
    "no end, as GSLIB says it": cell("end", 2, 1e21),
    "a full turn for omni": cell("azimuth_tolerance", 0, 360),
    "999 among its like": edited(
        lambda e: (
            e.lags.update(value=floats(400, 999, 1100, 99, 800, 950))
            or e.document.update(data_variance=999)
        )
    ),
    "huge units": scaled(1e22, data_variance=8.4e21),
    "standardised values": fields(data_variance=62000),
    "standardised values of a small variance": fields(data_variance=2e-7),
    "a trend": scaled(12),
    "short lags of a smooth field": lags(value=floats(*[1e-8, 9e-8, 25e-8] * 2)),
    "a madogram in ppm": scaled(300, variogram_type="madogram", data_variance=9e4),
    "a relative variogram": scaled(9, variogram_type="general relative", data_variance=1e-6),
    "uncorrelated variables": scaled(50, variogram_type="cross-variogram", data_variance=0),
    "equal values": scaled(0, data_variance=0),
    "a declared code": with_scalar(-999),
    "a zonal structure": model(structures=[structure("cubic", 0.9, (1e21, 1e21, 20))]),
    "a standardised sill": model(data_variance=62000),
    "a lag of zero width": edited(lambda e: e.put("end", 0, 0).put("centroid", 0, 0)),
    "an open last lag": cell("end", 2, math.inf),
    "rounded centroid": cell("centroid", 2, 30.005),
    "no angles for omni": edited(lambda e: e.put("azimuth", 0, None).put("dip", 0, NAN)),
    "UUID reference": edited(uuid_reference),
    "upper-case hash": edited(upper_case_hash),
    "whole float": fields("lags", length=6.0),
    "byte-order mark": text(str, "utf-8-sig"),
    "negative cross": edited(
        lambda e: e.put("value", 0, -1).document.update(
            variogram_type="Cross semivariogram", data_variance=-1
        )
    ),
    "negative covariance": edited(
        lambda e: e.put("value", 0, -1).document.update(variogram_type="covariance")
    ),
    "unknown type": edited(
        lambda e: e.put("value", 0, -1).document.update(variogram_type="my own")
    ),
    "six digits": model(sill=100.001, nugget=33.3335, structures=[structure("cubic", 66.667)]),
    "six decimals": model(sill=0.001, nugget=0.000333, structures=[structure("cubic", 0.000666)]),
    "no nugget": model(drop="nugget", sill=0.9),
    "one rotation, two spellings": model(
        structures=[structure("cubic", 0.4), structure("cubic", 0.5, angles=(15, 70, 180))]
    ),
    "a nugget alone, in our schema": model(schema=OWN, structures=[], sill=0.1),
}


def snappy():
    return corpus.parquet(pa.table(Experimental().lags), compression="snappy")


@pytest.mark.parametrize(("rule", "make", "pointer", "words"), FAULTS, ids=[f[0] for f in FAULTS])
def test_one_fault_gives_one_finding(tmp_path, rule, make, pointer, words):
    path = make(tmp_path)
    report = geoschema.validate(path)
    assert [(finding.rule, finding.pointer) for finding in report.findings] == [(rule, pointer)]
    assert words in report.findings[0].message
    assert report.valid == (all_rules()[rule].severity == "warning")
    assert not geoschema.validate(path, strict=True).valid
    assert geoschema.validate(path, strict=True, ignore=rule).valid


@pytest.mark.parametrize("name", ODDITIES)
def test_legal_oddities_are_silent_and_readable(tmp_path, name):
    path = ODDITIES[name](tmp_path)
    assert geoschema.validate(path).findings == ()
    geoschema.write(geoschema.read(path), tmp_path / "again.zip")
    assert geoschema.read(tmp_path / "again.zip") == geoschema.read(path)


def test_the_corpus_covers_every_rule():
    # In test_source.py.
    with_samples = {
        "source.differs",
        "source.unusable",
        "source.renamed",
        "source.read-differently",
    }
    # In tests/inference/test_validate_model.py.
    with_samples |= {"source.claimed-error", "source.no-skill", "source.misfit"}
    foreign = {"file.doubt"}  # In tests/formats/test_checking.py.
    foreign |= {"file.skipped", "source.not-compared"}  # In test_nothing_unseen.py.
    foreign |= {name for name in all_rules() if name.startswith("policy.")}  # In test_policy.py.
    assert {fault[0] for fault in FAULTS} | with_samples | foreign == set(all_rules())


def test_the_manual_lists_every_rule():
    page = (Path(__file__).parents[2] / "docs" / "validation.md").read_text("utf-8")
    rows = re.findall(r"^\| `([a-z]+\.[a-z-]+)` \| (\w+) \| (.+) \|$", page, re.MULTILINE)
    assert sorted(rows) == sorted((r.name, r.severity, r.summary) for r in all_rules().values())


def test_independent_faults_are_all_reported_and_read_raises_them(tmp_path):
    source = Experimental().put("dip", 1, 100).put("value", 4, NAN).with_category((9,) * 6)
    source.document |= {"name": 5, "data_variance": -1, "colour": "red"}
    path = source.save(tmp_path)
    findings = geoschema.validate(path).findings
    assert {finding.rule for finding in findings} == {
        *("schema.type", "schema.unknown-field", "object.variance"),
        *("directions.dip", "lags.value", "attribute.category-code"),
    }
    [lag] = [finding for finding in findings if finding.rule == "lags.value"]
    assert (lag.table, lag.row, lag.column, lag.count) == ("lags", 4, "value", 1)
    with pytest.raises(geoschema.InvalidObjectError, match="5 more") as refusal:
        geoschema.read(path)
    assert refusal.value.findings == findings


def test_a_blob_that_objects_share_is_judged_for_each(tmp_path):
    good = Experimental().save(tmp_path)
    assert geoschema.validate(good).findings == ()
    short = fields("directions", length=1)(tmp_path)
    assert [finding.rule for finding in geoschema.validate(short).findings] == ["blob.length"]
    swapped = reordered("bandheight", "bandwidth")(tmp_path)
    assert [len(geoschema.validate(swapped).findings) for _ in range(2)] == [1, 1]

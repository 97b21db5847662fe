"""The operators of --where, in reading, in job files and in what a record says of its rows."""

import numpy as np
import pytest

import geoschema
from geoschema import InputError, OptionError, read_samples

TABLE = {
    "x": [1, 2, 3, 4, 5],
    "y": [0, 0, 1, 1, 0],
    "v": [1, 2, 3, 4, 5],
    "cu": ["0.1", "<0.2", "0.5", "-99", "2"],
    "rock": ["a", "b", "", "Cu<0.5", "=a"],
    "Cu<0.5": [*"ynyny"],
    "<b>": [*"ppqqq"],
}


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("cu<0.5", [1, 2]),
        ("cu <= 0.5", [1, 2, 3]),
        ("cu>0.5", [5]),
        (["cu>=0.5", "cu<2"], [3]),
        (["cu>0", "CU>0.4"], [3, 5]),
        ({"cu>=": 0.5}, [3, 5]),
        ("x>-1e3", [1, 2, 3, 4, 5]),
        (["rock!=a", "rock!=b"], [3, 4, 5]),
        ("rock!=", [1, 2, 4, 5]),
        ("Cu<0.5!=y", [2, 4]),
        # These had their meanings before there were operators.
        ("rock=Cu<0.5", [4]),
        ("Cu<0.5=y", [1, 3, 5]),
        ("rock==a", [5]),
        ({"<b>": "p"}, [1, 2]),
    ],
)
def test_the_rows_that_are_kept(where, kept):
    found = read_samples(TABLE, value="v", where=where, missing=-99, below_detection="half")
    assert found.values.ravel().tolist() == kept


@pytest.mark.parametrize(
    ("where", "error", "message"),
    [
        ("cu", OptionError, "expected --where"),
        (">3", OptionError, "expected --where"),
        ("x>east", OptionError, "needs a number, not 'east'"),
        ("rock>1", InputError, "holds 'a', which is not a number"),
        ("cu<1", InputError, "looks like a code for no value"),
        ("x>9", InputError, "no row meets"),
    ],
)
def test_conditions_that_cannot_be_met(where, error, message):
    with pytest.raises(error, match=message):
        read_samples(TABLE, value="v", where=where, below_detection="half")


@pytest.mark.parametrize(
    "key", ['["z>270", "domain!=oxide"]', '{"z>" = 270, "domain!=" = "oxide"}']
)
def test_a_job_file_takes_them(cli, deposit, tmp_path, key):
    (job := tmp_path / "job.toml").write_text(f"[samples]\nwhere = {key}\n")
    flags = cli("samples", deposit, "--where", "z>270", "--where", "domain=sulphide")
    assert cli("samples", deposit, "--config", job).stdout == flags.stdout != ""


@pytest.mark.parametrize(
    ("one", "other", "shared"),
    [
        ({"where": "z<270"}, {"where": "z>=270"}, False),
        ({"where": "z<=270"}, {"where": "z>=270"}, True),
        ({"where": "z<280"}, {"where": "z>270"}, True),
        ({"where": "z>280"}, {"where": "z>270"}, True),
        ({"where": "domain=oxide"}, {"where": "domain!=oxide"}, False),
        ({"where": "domain=sulphide"}, {"where": "domain!=oxide"}, True),
        (
            {"where": "domain=oxide"},
            {"by": "domain", "group": "g=oxide", "where": "domain=g"},
            True,
        ),
    ],
)
def test_merge_knows_whether_two_selections_share_rows(deposit, recwarn, one, other, shared):
    parts = [
        geoschema.estimate(read_samples(deposit, value="cu", **options), lag=20, nlags=3)
        for options in (one, other)
    ]
    geoschema.merge(parts)
    assert any("merged twice" in str(each.message) for each in recwarn) == shared


def test_a_compared_column_keeps_its_sign_and_its_digits():
    table = TABLE | {"dz": np.array([-5, 0.1, 0.3, 0.7, 2], np.float32)}
    limits = {"negative_limits": True, "below_detection": "half"}
    found = read_samples(table, value="v", where=["dz>0.3", "dz<=2", "dz>=0.7"], **limits)
    assert found.values.ravel().tolist() == [4, 5]


def test_a_model_of_merged_groups_is_checked_on_them_all(deposit):
    def part(name, code):
        options = {"by": "domain", "group": {name: code}, "where": {"domain": name}}
        return geoschema.estimate(read_samples(deposit, value="cu", **options), lag=10, nlags=9)

    model = geoschema.fit(
        geoschema.merge(part("ore", "oxide"), part("rest", "sulphide")), "spherical"
    )
    report = geoschema.validate(model, source=deposit)
    assert (
        report.files[0].cross_validation.count
        == np.isfinite(read_samples(deposit, value="cu").values).sum()
    )

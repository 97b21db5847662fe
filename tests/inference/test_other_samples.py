"""A model beside samples that are not quite its own: what is used, and what is said."""

import pytest

import geoschema
from geoschema.errors import silenced

HOLES = [f"DH{k:03}" for k in range(1, 31)]
LAGS = {"lag": 15, "nlags": 8}


@pytest.fixture
def read(deposit):
    return lambda value="cu", **reading: geoschema.read_samples(deposit, value=value, **reading)


def warnings_of(function, *arguments, **options):
    with silenced() as held:
        result = function(*arguments, **options)
    return result, "\n".join(text for kind, text in held if kind == "warning")


def estimated(samples, **steps):
    return warnings_of(geoschema.estimate, samples, **LAGS, **steps)[0]


def fitted(experimental):
    return warnings_of(geoschema.fit, experimental, "spherical")[0]


@pytest.mark.parametrize("holes", [HOLES[20:], HOLES])
def test_a_model_of_some_holes_is_tested_on_all_that_are_given(read, holes):
    model = fitted(estimated(read(hole="hole", where={"hole": HOLES[:20]})))
    others = read(hole="hole", where={"hole": holes})
    check, said = warnings_of(geoschema.cross_validate, model, others)
    assert len(check.rows) == 30 * len(holes) and "where is hole=DH001" in said


@pytest.mark.parametrize("by", [True, False])
@pytest.mark.parametrize("where", ["domain=sulphide", {"hole": HOLES}])
def test_rows_outside_the_domain_are_named(read, by, where):
    oxide = read(by="domain").split()["oxide"] if by else read(where="domain=oxide")
    model = fitted(estimated(oxide))
    assert (
        "oxide in the model" in warnings_of(geoschema.cross_validate, model, read(where=where))[1]
    )
    part = read(where={"domain": "oxide", "hole": HOLES})
    assert not warnings_of(geoschema.cross_validate, model, part)[1]


def test_a_flag_that_overrules_the_record_is_named(read, deposit):
    model = fitted(estimated(read(composite=10)))
    report, said = warnings_of(geoschema.validate, model, source=deposit, composite=2, cap=1)
    assert "composite is 10 in its record but 2" in said and "cap is not set" in said
    assert report.files[0].cross_validation.count == 2430


def test_a_step_of_only_one_merged_part_is_named(read, deposit):
    oxide, sulphide = (estimated(one) for one in read(by="domain").split().values())
    whole = fitted(geoschema.merge(oxide, sulphide))
    assert not warnings_of(geoschema.validate, whole, source=deposit)[1]
    some = estimated(read(where={"domain": "sulphide", "hole": HOLES}))
    said = warnings_of(geoschema.validate, fitted(geoschema.merge(oxide, some)), source=deposit)[1]
    assert "where is domain=sulphide and hole=DH001" in said


def test_a_step_of_a_later_release_is_not_passed_over(read, deposit):
    plain = estimated(read())
    later = plain._with_record(estimate=plain.record.estimate.replace(floor=0.9))
    with pytest.raises(geoschema.InputError, match=r"floor is 0\.9"):
        geoschema.merge(later, plain)
    assert "floor is 0.9" in warnings_of(geoschema.validate, fitted(later), source=deposit)[1]


@pytest.mark.parametrize(
    ("reading", "steps"),
    [
        ({"min_assayed": 0.5}, {}),
        ({"below_detection": "half"}, {}),
        ({"trim": (0, 100)}, {}),
        ({}, {"log_offset": 0}),
    ],
)
def test_a_setting_that_changes_nothing_is_no_difference(read, reading, steps):
    samples, logs = read(["cu", "au"], composite=6), {"transform": "log"}
    with silenced():
        direct, cross, second = geoschema.estimate_all(samples, **LAGS, **logs).values()
    twin = estimated(read(composite=6, **reading), **logs, **steps)
    assert not warnings_of(geoschema.plot, direct, fitted(twin))[1]
    assert geoschema.fit([twin, cross, second], "spherical").variables == ("cu", "au")

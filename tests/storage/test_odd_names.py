"""Names of files and URLs that are easily misread."""

import tempfile

import pytest

import geoschema

MODEL = geoschema.VariogramModel.create("spherical", range=80)


def test_a_file_url_is_read_as_pathlib_writes_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    geoschema.write(MODEL, (tmp_path / "my data" / "a.json").as_uri())
    geoschema.write(MODEL, f"file://localhost{tmp_path}/my%20data/b.json")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.json", "b.json", "my data"]
    assert len(geoschema.validate((tmp_path / "my data").as_uri()).files) == 2


def test_a_local_folder_may_end_in_a_colon(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    geoschema.write(MODEL, "run 12:/m.json")
    assert geoschema.read(tmp_path / "run 12:" / "m.json") == MODEL


def test_an_open_file_may_have_any_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with open("out.bin", "wb") as file:  # noqa: PTH123 (the name must be plain text)
        geoschema.write(MODEL, file)
    assert geoschema.read("out.bin") == MODEL


def test_samples_from_a_temporary_file_have_no_made_up_name(deposit):
    with tempfile.TemporaryFile() as file:
        file.write(deposit.read_bytes())
        file.seek(0)
        assert geoschema.read_samples(file, value="cu").source.name == "the data"


@pytest.mark.parametrize("login", ["me@corp.com:SECRET", "me:SE@CRET", "me:SE/CRET"])
def test_a_password_is_not_shown(login):
    with pytest.raises(geoschema.InputError) as caught:
        geoschema.read(f"memory://{login}@site/absent.json")
    assert "CRET" not in str(caught.value) and "site/absent.json" in str(caught.value)

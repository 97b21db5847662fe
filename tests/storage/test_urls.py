"""URLs in the place of paths. Nothing here leaves this process but for file://."""

import hashlib
import itertools
import json
import sys
import zipfile
from pathlib import Path

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem

import geoschema
from geoschema import InputError, MissingExtraError, OutputError, read, read_samples, validate
from geoschema.samples.sources import read_table
from geoschema.storage import named

FIXTURES = Path(__file__).parents[2] / "fixtures"
STORED = FIXTURES / "stored"
FOUND = read(STORED / "experimental-evo.json")
DEPOSIT = "memory://in/deposit.csv"


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    """A store that holds the fixtures under in/. Nothing may appear in the working folder."""
    monkeypatch.setattr(MemoryFileSystem, "store", type(MemoryFileSystem.store)())
    monkeypatch.setattr(MemoryFileSystem, "pseudo_dirs", [""])
    system = fsspec.filesystem("memory", skip_instance_cache=True)
    for file in filter(Path.is_file, FIXTURES.rglob("*")):
        system.pipe_file(f"/in/{file.relative_to(FIXTURES).as_posix()}", file.read_bytes())
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    yield system
    assert not list(work.iterdir())


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("s3://key:a/b@c@bucket/a.json", "s3://bucket/a.json"),
        ("https://token@host:8080/a@b.json?sv=1&sig=a/b", "https://host:8080/a@b.json"),
        ("https://host/a.json?token", "https://host/a.json"),
        ("abfs://container@account/a.json", "abfs://container@account/a.json"),
        ("zip://a.json::ftp://me:secret@host/a.zip?x=1", "zip://a.json::ftp://host/a.zip"),
        ("simplecache::s3://key:secret@b/a.json", "simplecache::s3://b/a.json"),
    ],
)
def test_how_a_url_is_shown(given, shown):
    assert f"{named(given)}" == shown


@pytest.mark.parametrize("name", ["cu.json", "cu.zip", "a [1]/cu.json"])
@pytest.mark.parametrize("scheme", ["memory", "file"])
def test_round_trip(scheme, name, tmp_path):
    folder = f"{scheme}://{tmp_path.as_posix()}/out"
    geoschema.write(FOUND, url := f"{folder}/{name}")
    assert read(url) == FOUND
    assert [(file.path, file.valid) for file in validate(folder).files] == [(url, True)]
    system, path = fsspec.core.url_to_fs(folder)
    assert len(system.find(path)) == (1 if name.endswith("zip") else 6)  # Five are blobs.


def test_a_folder_is_checked_as_on_disk():
    for any_format in (False, True):
        here, there = (validate(x, any_format=any_format) for x in (STORED, "memory://in/stored"))
        assert len(here.files) > 10
        assert [(Path(x.path).name, x.valid) for x in here.files] == [
            (Path(x.path).name, x.valid) for x in there.files
        ]


def test_blobs_in_another_folder_and_a_zip_in_a_chain(store):
    document = json.loads((STORED / "experimental-evo.json").read_text())
    assert read(document, blobs="memory://in/stored/blobs") == FOUND
    geoschema.write(FOUND, "memory://out/cu.zip")
    assert read("zip://cu.json::memory://out/cu.zip") == FOUND


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("gis/*.[!p]*")), ids=lambda path: path.name)
def test_gis_files(path):
    def outcome(source):
        try:
            found = read_table(source)
        except InputError as error:
            return str(error).removeprefix(str(source))
        return found.names, len(found), found.sha256()

    assert outcome(f"memory://in/gis/{path.name}") == outcome(path)


def test_a_shapefile_has_its_parts_beside_it(store):
    with zipfile.ZipFile(FIXTURES / "gis" / "soil.shp.zip") as archive:
        for name in archive.namelist():
            store.pipe_file(f"/maps/{name}", archive.read(name))
    here, there = (
        read_table(FIXTURES / "gis" / "soil.shp.zip"),
        read_table("memory://maps/soil.shp"),
    )
    assert (there.names, len(there), there.crs) == (here.names, len(here), here.crs)


def test_records_name_the_url_without_its_secrets(store):
    urls = {}
    for role in ("assay", "collar", "survey"):
        urls[role] = f"memory://me:secret@site/{role}.csv?sig=secret"
        store.pipe_file(urls[role], (STORED / f"holes-{role}.csv").read_bytes())
    samples = read_samples(urls["assay"], collar=urls["collar"], survey=urls["survey"], value="v")
    found = geoschema.estimate(samples)
    [source] = found.record.estimate.sources
    assert source.file == "memory://site/assay.csv"
    assert source.sha256 == hashlib.sha256((STORED / "holes-assay.csv").read_bytes()).hexdigest()
    assert source.tables[0].file == "memory://site/collar.csv"
    given = {"source": urls["assay"], "collar": urls["collar"], "survey": urls["survey"]}
    assert validate(found, **given).valid
    assert "secret" not in geoschema.report(found, **given) + json.dumps(found.to_document())


def test_every_command(cli, store):
    out = "memory://me:secret@out"
    job = f'[estimate]\ninput = "../in/deposit.csv"\nvalue = "cu"\noutput = "{out}/job.json"'
    store.pipe_file("/jobs/cu.toml", job.encode())
    for line in [
        f"samples {DEPOSIT} --value cu -o {out}/samples.csv",
        f"estimate {DEPOSIT} --value cu --by domain --maxlag 99 --output={out}/cu.json "
        f"--plot {out}/cu.svg",
        "estimate --config memory://jobs/cu.toml",
        f"merge {out}/cu-*.json -o{out}/all.json",
        f"fit {out}/all.json -o {out}/model.json",
        f"estimate {DEPOSIT} --value cu --axes {out}/model.json -o {out}/axes.zip",
        f"infer {out}/samples.csv --value cu --model spherical -o {out}/i.json "
        f"--plot {out}/i.svg --report {out}/i.html",
        f"show {out}/model.json",
        f"plot {out}/all.json -o {out}/all.svg",
        f"report {out}/model.json --source {DEPOSIT} -o {out}/page.html",
        f"convert {out}/model.json --to gslib -o {out}/model.par",
        f"convert {out}/model.json --to gslib --template {out}/model.par -o {out}/copy.par",
        f"convert {out}/job.json --to gslib -o {out}/gamv.out",
        f"show {out}/gamv.out",
        f"diff {out}/model.json {out}/copy.par",
        f"validate {out}",
    ]:
        run = cli(*line.split())
        assert run.exit_code == 0, (line, run.output)
        assert "secret" not in run.output
    written = {Path(name).name: store.cat_file(name) for name in store.find(out)}
    assert {"cu-oxide.json", "cu.svg", "i-experimental.json", "i.html", "gamv.par"} < set(written)
    assert not any(b"secret" in data for data in written.values())
    assert hashlib.sha256(written["model.json"]).hexdigest().encode() in written["page.html"]


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("show memory://me:secret@a/no.json?sig=secret", "memory://a/no.json: No such file"),
        ("samples memory://a/no.csv?sig=secret", "memory://a/no.csv: no such file"),
        ("show memory://a memory://me:secret@b", "extra argument"),
        ("show unheard-of://me:secret@a/b.json", "Protocol not known"),
        (f"samples {DEPOSIT} -o memory:///in/x/../deposit.csv", "is also an input"),
        (f"samples {FIXTURES}/deposit.csv -o file://{FIXTURES}/deposit.csv", "is also an input"),
        ("convert memory://in/stored/fitted.json --to gslib -o memory://in", "it is a folder"),
        ("estimate memory://in/stored/experimental-gamv.par -o a.json", "never fetched"),
        ("validate --staged memory://in/stored", "local files"),
    ],
)
def test_refusals(cli, line, told):
    run = cli(*line.split())
    assert run.exit_code and told in run.stderr and "secret" not in run.output


def test_a_failure_at_any_step_leaves_the_old_object(store, monkeypatch):
    curve = geoschema.DirectionCurve(start=[0], end=[1], value=[1], num_pairs=[9])
    new = geoschema.ExperimentalVariogram.from_directions([curve], name="new", data_variance=1.0)
    geoschema.write(FOUND, url := "memory://out/cu.json")

    def failing(name, cut):
        method = getattr(MemoryFileSystem, name)

        def call(self, path, other, **options):
            if next(calls) < last:
                return method(self, path, other, **options)
            if cut:
                method(self, path, other[:9])
            raise RuntimeError("lost memory://me:secret@out?sig=secret")

        monkeypatch.setattr(MemoryFileSystem, name, call)

    failing("pipe_file", cut=True)
    failing("cp_file", cut=False)
    for last in range(5):  # noqa: B007
        calls = itertools.count()
        with pytest.raises(OutputError, match=r"cannot write memory://out/\S+: lost memory://out$"):
            geoschema.write(new, url)
        assert read(url) == FOUND
        assert not [name for name in store.find("/out") if name.endswith(".tmp")]


def test_limits(store):
    store.pipe_file("/big.json", b'{"schema": "' + b" " * 2**23)
    assert [finding.rule for finding in validate("memory://big.json").findings] == ["file.limit"]


def test_an_address_in_a_document_is_not_fetched(store, tmp_path, cli):
    document, blobs = geoschema.pack(FOUND)
    document["lags"]["data"] = f"memory://in/stored/blobs/{document['lags']['data']}"
    assert not validate(document, blobs=blobs).valid
    job = (STORED / "experimental-gamv.par").read_text().replace("samples.dat", DEPOSIT)
    (tmp_path / "job.par").write_text(job)
    assert "neither beside it" in cli("estimate", tmp_path / "job.par", "-o", "a.json").stderr


def test_a_url_in_a_path_makes_no_folder():
    with pytest.raises(OutputError, match="give a URL as text"):
        geoschema.write(FOUND, Path("memory://a/m.json"))


@pytest.mark.parametrize(
    "call", [read, validate, read_samples, lambda x: geoschema.write(FOUND, x)]
)
def test_without_fsspec(call, monkeypatch):
    monkeypatch.setitem(sys.modules, "fsspec", None)
    with pytest.raises(MissingExtraError, match=r"pip install 'geoschema\[url\]'$"):
        call("memory://a/m.json")

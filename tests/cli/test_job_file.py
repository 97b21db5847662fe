"""`--config`: a job file gives what the same flags would."""

import shutil
from pathlib import Path

import pytest

import geoschema
from geoschema.cli import COMMANDS

JOB = """
[estimate]
input = "data/deposit.csv"
value = "cu"
nlags = 4
maxlag = 40.0
direction = [[30, 0], "120,0"]
tag = { batch = 7 }
keep_sentinels = false
distance-unit = "m"
output = "out/cu.json"

[validate]
input = ["out/*.json"]
source = "data/deposit.csv"
"""


@pytest.fixture
def job(tmp_path, monkeypatch, deposit):
    monkeypatch.chdir(tmp_path)
    Path("site/data").mkdir(parents=True)
    shutil.copy(deposit, "site/data")
    Path("site/job.toml").write_text(JOB)
    return Path("site/job.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_gives_what_the_flags_give_with_paths_from_the_file(cli, job, deposit, encoding):
    job.write_text(JOB, encoding, newline="\r\n")
    flags = "--value cu --nlags 4 --maxlag 40 --direction 30,0 --direction 120,0 --tag batch=7"
    assert cli("estimate", deposit, *flags.split(), "--distance-unit=m", "-ocu.json").exit_code == 0
    assert cli("estimate", "--config", job).exit_code == 0
    assert Path("site/out/cu.json").read_bytes() == Path("cu.json").read_bytes()
    assert "1 of 1 file valid" in cli("validate", f"--config={job}").stdout


def test_flags_win_and_keep_their_own_folder(cli, job):
    cli("estimate", "--nlags=2", "--config", job, "--direction", "75,0", "-o", "here.json")
    [curve] = geoschema.read("here.json").directions
    assert (curve.azimuth, curve.end.tolist()) == (75, [20, 40])
    assert not Path("site/out").exists()


@pytest.mark.parametrize(
    ("flag", "ends"), [("--lag=5", [2.5, 7.5, 12.5, 17.5]), ("--edges=0,7,9", [7, 9])]
)
def test_a_flag_wins_over_another_way_to_say_the_same(cli, job, flag, ends):
    assert cli("estimate", "--config", job, flag).exit_code == 0
    assert geoschema.read("site/out/cu.json").directions[0].end.tolist() == ends


def test_one_direction_needs_no_list_around_it(cli, job):
    job.write_text(JOB.replace('[[30, 0], "120,0"]', "[30, -10]"))
    assert cli("estimate", "--config", job).exit_code == 0
    [curve] = geoschema.read("site/out/cu.json").directions
    assert (curve.azimuth, curve.dip) == (30, -10)


def test_an_option_that_takes_numbers_or_a_file(cli, job):
    ellipsoid = geoschema.Ellipsoid((30, 20, 10), dip_azimuth=40, dip=30, pitch=20)
    part = geoschema.Structure.create("spherical", contribution=1, range=1).with_ellipsoid(
        ellipsoid
    )
    geoschema.write(geoschema.VariogramModel.from_structures([part]), "site/model.json")
    found = []
    for axes in ("[40, 30, 20]", "'model.json'"):
        job.write_text(JOB.replace('direction = [[30, 0], "120,0"]', f"axes = {axes}"))
        assert cli("estimate", "--config", job).exit_code == 0
        found.append([curve.dip for curve in geoschema.read("site/out/cu.json").directions])
    assert len(found[0]) == 3 and found[0] == pytest.approx(found[1])


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_one(cli, job, command):
    job.write_text(f"[{command}]\nnonsense = 1")
    run = cli(command, "--config", job)
    assert run.exit_code == 2 and f"[{command}]: 'nonsense' is not an option" in run.stderr


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[estimate]\nnlag = 4", "did you mean 'nlags'?"),
        ("[estimate]\ndata = 'a.csv'", "did you mean 'input'?"),
        ("[estimat]\nnlags = 4", "did you mean 'estimate'?"),
        ("nlags = 4", "under a heading like [estimate]"),
        ("[estimate]\nnlags = 'many'", "'nlags': 'many' is not a valid integer"),
        ("[estimate]\nnlags = true", "takes text or numbers"),
        ("[estimate]\nkeep-sentinels = 'yes'", "takes true or false"),
        ("[estimate]\nlag_tolerance = 1\nlag-tolerance = 2", "keep one"),
        ('[estimate]\ninput = "C:\\Users\\a.csv"', "in single quotes"),
        ('[estimate]\ninput = "data\\new.csv"', "in single quotes"),
        ("[estimate\n", "not TOML"),
    ],
)
def test_mistakes_are_named(cli, job, text, said):
    job.write_text(text)
    run = cli("estimate", "--config", job)
    assert run.exit_code == 2 and said in run.stderr and "job.toml" in run.stderr

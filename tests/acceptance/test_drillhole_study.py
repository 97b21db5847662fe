"""Published drillhole tables to composites, and a logged domain through every command."""

import csv

import pytest

import geoschema

TOM = "tom/assay.csv --collar tom/collar.csv --survey tom/survey.csv --intervals tom/interp.csv"
WOLFPASS = (
    "evo/Wolfpass_WP_assay.csv --collar evo/Wolfpass_collar.csv --survey evo/Wolfpass_survey.csv "
    "--intervals evo/Wolfpass_WP_lith.csv"
)
JUNIPERO = (
    "junipero/assay.csv --collar junipero/collar.csv --survey junipero/survey.csv "
    "--intervals junipero/litho.csv"
)


# From a compositor that shares no code with this one, and needs half of the length to be assayed.
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            f"{TOM} --value Zn_pct --composite 1.5 --by code --group west=TSBF,TSGF,TSPF,TSSX "
            "--group east=TEMW,TELW",
            {"west": (1985, 6.531320), "east": (495, 8.013849)},
        ),
        (
            f"{WOLFPASS} --value CU_pct --composite 4 --by grouped_lith",
            {
                "Basement": (630, 0.470029),
                "Dacite": (221, 0.308360),
                "Early Diorite": (1835, 1.160188),
                "Intermineral Diorite": (1154, 1.025378),
                "Recent": (118, 0.762270),
            },
        ),
        (
            f"{JUNIPERO} --value CU --composite 5 --by LITH",
            {"GnP": (368, 0.90267), "MzP": (391, 0.97885), "TnP": (377, 0.700581)},
        ),
    ],
    ids=["Tom", "Wolfpass", "Junipero"],
)
def test_published_tables(shared, cli, tmp_path, monkeypatch, line, expected):
    monkeypatch.chdir(shared / "data")
    out = tmp_path / "composites.csv"
    assert cli("samples", *line.split(), "--min-assayed", "50%", "-o", out).exit_code == 0
    with out.open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    for domain, (count, mean) in expected.items():
        grades = [float(grade) for *_, label, grade in rows if label == domain]
        assert (len(grades), sum(grades) / len(grades)) == (count, pytest.approx(mean, abs=1e-6))


JOB = """
[{command}]
intervals = ["rock.csv", "weathering.csv"]
"""
READING = """input = "assay.csv"
value = "cu"
by = "rock.code"
group = {{ ore = ["A", "B"] }}
where = ["rock.code=ore", "weathering.code!=cover", "x>900"]
overlaps = "mean"
unassayed = 0.3
composite = 5
skip-faulty-rows = true
"""


@pytest.fixture
def study(deposit, tmp_path, monkeypatch):
    """The deposit, with a repeated row and a reversed one, and two logs."""
    monkeypatch.chdir(tmp_path)
    with deposit.open(newline="") as file:
        header, *rows = list(csv.reader(file))
    top, bottom = header.index("from"), header.index("to")
    rows[9][top], rows[9][bottom] = rows[9][bottom], rows[9][top]
    holes = sorted({row[header.index("hole")] for row in rows})
    logs = {
        "rock": [(0, 20.5, "A"), (20.5, 41, "B"), (41, 70, "C")],
        "weathering": [(0, 3, "cover"), (3, 70, "fresh")],
    }
    tables = {"assay": [header, *rows, rows[4]]} | {
        name: [["hole", "from", "to", "code"], *([hole, *row] for hole in holes for row in log)]
        for name, log in logs.items()
    }
    for name, table in tables.items():
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(table)
    own = {"estimate": 'output = "v.json"\n', "infer": 'output = "m.json"\nanisotropy = "none"\n'}
    making = [(JOB + READING).format(command=name) + more for name, more in own.items()]
    using = [
        JOB.format(command=name) + 'source = "assay.csv"\n'
        for name in ("validate", "fit", "report")
    ]
    (tmp_path / "job.toml").write_text("".join(making + using))
    return tmp_path


def test_a_logged_domain_goes_through_every_command(study, cli):
    def run(*words):
        result = cli(*words, "--config", "job.toml")
        assert result.exit_code == 0, result.output
        assert " but " not in result.stderr  # No step differs between an object and its samples.
        return result

    run("estimate")
    run("infer")
    run("estimate", "--transform", "normal-score", "-o", "scores.json")
    run("fit", "scores-ore.json", "--model", "spherical", "-o", "f.json")
    assert "merged twice" in cli("merge", "v-ore.json", "v-ore.json", "-o", "both.json").stderr
    assert "not compared" not in run("validate", "v-ore.json", "m-ore.json", "f.json").output
    run("report", "v-ore.json", "f.json", "-o", "report.html")
    assert "weathering.csv, SHA-256" in (study / "report.html").read_text("utf-8")
    shown = cli("show", "f.json").stdout
    assert "cut the assays at the contacts of rock.csv and weathering.csv" in shown
    # A hole has 38 m of ore in 8 parts, but the faulty row leaves one with 15 m in 3 and 21 m in 4.
    assert geoschema.read("v-ore.json").record.estimate.sources[0].rows_used == 80 * 8 + 7


def test_each_log_is_asked_for_and_checked(study, cli):
    cli("estimate", "--config", "job.toml")
    check = ["validate", "v-ore.json", "--source", "assay.csv", "--intervals", "weathering.csv"]
    assert "give just --intervals rock.csv --intervals weathering.csv" in cli(*check).stdout
    assert cli(*check, "--intervals", "rock.csv").exit_code == 0
    (log := study / "rock.csv").write_text(log.read_text().replace("20.5", "21.5"))
    result = cli(*check, "--intervals", "rock.csv")
    assert (result.exit_code, "from rock.csv with SHA-256" in result.stdout) == (1, True)
    before = log.read_text()
    assert cli("samples", "assay.csv", "--intervals", log, "-o", log).exit_code
    assert log.read_text() == before

"""Each form of the report, read back by a parser that shares nothing with its writer."""

import json
import re
from urllib.parse import unquote, urlsplit
from xml.dom.minidom import parseString

import pytest
from rfc3986_validator import validate_rfc3986

from geoschema.errors import OptionError
from geoschema.validation.findings import Finding
from geoschema.validation.output_forms import render
from geoschema.validation.report import FileReport, Report, SkippedFile

ODD = 'a:b,c%0A é#?<&"]]>\r\n::error::x'
FORBIDDEN = "\x00\x1b\x85\u2028\udcff\ud800\uffff"


def file(path, severity=None, *, valid=False, message="wrong", **more):
    finding = Finding(rule="model.sill", severity=severity, pointer="/s", message=message, **more)
    return FileReport(path=path, valid=valid, findings=(finding,) if severity else ())


REPORT = Report(
    files=(
        file("good.json", valid=True),
        file("bad.json", "error", line=6, column=11),
        file("strict.json", "warning", line=3, column="value", table="lags"),
        file("noted.json", "note", valid=True),
        FileReport(path="mended.json", valid=True, findings=(), fixed=("added a uuid",)),
    ),
    skipped=(SkippedFile(path="gamv.out", reason="not ours"),),
)


def commands(text):
    """As GitHub's runner reads them."""
    *lines, _ = text.splitlines()
    for line in lines:
        level, listed, message = re.fullmatch(r"::(\w+) (.*?)::(.*)", line).groups()
        pairs = (pair.split("=", 1) for pair in listed.split(","))
        yield level, {key: unquote(value) for key, value in pairs}, unquote(message)


def test_github():
    text = render(REPORT, "github", quiet=True)
    assert [(level, x["file"], x.get("line"), x.get("col")) for level, x, _ in commands(text)] == [
        ("notice", "mended.json", None, None),
        ("error", "bad.json", "6", "11"),
        ("warning", "strict.json", "3", None),
        ("notice", "noted.json", None, None),
        ("notice", "gamv.out", None, None),
    ]
    assert text.splitlines()[-1].startswith("3 of 5 files valid")


def located(report):
    [run] = json.loads(render(report, "sarif", quiet=False))["runs"]
    assert {x["ruleId"] for x in run["results"]} == {
        x["id"] for x in run["tool"]["driver"]["rules"]
    }
    return [(x["level"], x["locations"][0]["physicalLocation"]) for x in run["results"]]


def test_sarif():
    assert [
        (level, x["artifactLocation"]["uri"], x.get("region")) for level, x in located(REPORT)
    ] == [
        ("error", "bad.json", {"startLine": 6, "startColumn": 11}),
        ("warning", "strict.json", {"startLine": 3}),
        ("note", "noted.json", None),
        ("note", "gamv.out", None),
    ]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        ("a b/c:é#.json", "a%20b/c%3A%C3%A9%23.json"),
        ("/in/100%.json", "file:///in/100%25.json"),
        ("memory://in/a%20b c%.json", "memory://in/a%20b%20c%25.json"),
        ("\udcff.json", "%FF.json"),
    ],
    ids=range(4),
)
def test_paths_become_uris(path, uri):
    assert located(Report(files=(file(path, "error"),)))[0][1]["artifactLocation"]["uri"] == uri


def junit(report, quiet=False):
    [suite] = parseString(render(report, "junit", quiet=quiet)).getElementsByTagName("testsuite")
    cases = [
        (case.getAttribute("name"), *(x.tagName for x in case.getElementsByTagName("*")))
        for case in suite.getElementsByTagName("testcase")
    ]
    return [int(suite.getAttribute(name)) for name in ("tests", "failures", "skipped")], cases


def test_junit():
    cases = [("bad.json", "failure"), ("strict.json", "failure"), ("noted.json", "system-out")]
    cases += [("mended.json", "system-out"), ("gamv.out", "skipped")]
    assert junit(REPORT) == ([6, 2, 1], [("good.json",), *cases])
    assert junit(REPORT, quiet=True) == ([6, 2, 1], cases)


def test_a_skipped_file_that_fails_is_given_once():
    report = Report(files=(file("gamv.out", "error"),), skipped=REPORT.skipped)
    assert junit(report) == ([1, 1, 0], [("gamv.out", "failure")])
    assert len(located(report)) == 1


@pytest.mark.parametrize("form", ["text", "json", "github", "sarif", "junit"])
def test_quiet_leaves_out_only_what_has_nothing_to_say(form):
    text = render(REPORT, form, quiet=True)
    assert "good.json" not in text and "bad.json" in text and "added a uuid" in text
    assert "skipped" in text


@pytest.mark.parametrize("name", [ODD, FORBIDDEN], ids=["odd", "forbidden"])
def test_names_stay_text(name):
    skipped = SkippedFile(path=name + "2", reason=name)
    report = Report(files=(file(name, "error", message=name),), skipped=(skipped,))
    assert json.loads(render(report, "json", quiet=False))["files"][0]["path"] == name
    assert junit(report)[0] == [2, 1, 1]
    uri = located(report)[0][1]["artifactLocation"]["uri"]
    assert validate_rfc3986(uri, rule="URI_reference")
    text = render(report, "github", quiet=False)
    (_, properties, message), _ = commands(text)
    assert text.replace("\n", "").isprintable()
    if name == ODD:
        assert properties["file"] == unquote(urlsplit(uri).path) == name and name in message


def test_an_unknown_form():
    with pytest.raises(OptionError, match="expected text, json"):
        render(REPORT, "xml", quiet=False)

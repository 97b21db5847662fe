"""A report in the forms that people and CI services read."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from geoschema import __version__
from geoschema.errors import OptionError, printable
from geoschema.storage import is_url
from geoschema.validation.findings import RULES, Finding
from geoschema.validation.report import FileReport, Report, SkippedFile


def _listed(report: Report, quiet: bool) -> list[FileReport]:
    """A file that was changed is never left out."""
    return [x for x in report.files if not quiet or x.findings or x.fixed or not x.valid]


def _only_skipped(report: Report) -> list[SkippedFile]:
    """Where `file.skipped` is made an error, such a file is among the failed ones already."""
    judged = {file.path for file in report.files}
    return [file for file in report.skipped if file.path not in judged]


def _findings(report: Report) -> Iterator[tuple[str, Finding]]:
    """Each finding with its file's path, and a note for each file that was passed over."""
    yield from ((file.path, finding) for file in report.files for finding in file.findings)
    for file in _only_skipped(report):
        note = Finding(rule="file.skipped", severity="note", pointer="", message=file.reason)
        yield file.path, note


def _position(finding: Finding) -> list[int]:
    """The line and the column in the text, as far as they are known."""
    return [x for x in (finding.line, finding.column) if finding.line and isinstance(x, int)]


def _described(path: str, finding: Finding) -> str:
    return f"{':'.join([path, *map(str, _position(finding))])}: {finding.severity}: {finding}"


def _text(report: Report, quiet: bool) -> str:
    return report.text(quiet=quiet)


def _json(report: Report, quiet: bool) -> str:
    document, listed = report.to_document(), set(map(id, _listed(report, quiet)))
    files = zip(report.files, document["files"], strict=True)
    document["files"] = [entry for file, entry in files if id(file) in listed]
    return json.dumps(document, indent=2)


def _command(level: str, message: str, **properties: object) -> str:
    """One of GitHub's workflow commands."""

    def escaped(text: object, special: str) -> str:
        return printable(re.sub(special, lambda char: f"%{ord(char[0]):02X}", str(text)))

    listed = ",".join(key + "=" + escaped(x, "[%\r\n:,]") for key, x in properties.items())
    return f"::{level} {listed}::" + escaped(message, "[%\r\n]")


def _github(report: Report, quiet: bool) -> str:
    lines = [
        _command("notice", f"{file.path}: fixed: {done}", title="geoschema (fixed)", file=file.path)
        for file in report.files
        for done in file.fixed
    ]
    for path, finding in _findings(report):
        level = "notice" if finding.severity == "note" else finding.severity
        place = dict(zip(("line", "col"), _position(finding), strict=False))
        title = f"geoschema ({finding.rule})"
        # The log shows the message alone, so that names the file too.
        lines.append(_command(level, _described(path, finding), title=title, file=path, **place))
    return "\n".join([*lines, report.text(quiet=True).rpartition("\n")[2]])


def _uri(path: str) -> str:
    try:
        name = os.fsencode(path.replace(os.sep, "/"))
    except UnicodeEncodeError:
        name = path.encode(errors="backslashreplace")
    if is_url(path):
        return quote(re.sub(rb"%(?![0-9a-fA-F]{2})", b"%25", name), safe="%/:?&=@+,;")
    if Path(path).is_absolute():
        return "file:///" + quote(name.lstrip(b"/"), safe="/:")
    return quote(name)


def _result(path: str, finding: Finding) -> dict[str, Any]:
    location: dict[str, Any] = {"artifactLocation": {"uri": _uri(path)}}
    if position := _position(finding):
        location["region"] = dict(zip(("startLine", "startColumn"), position, strict=False))
    # SARIF would make a link of [text](target), even in plain text.
    text = printable(str(finding)).removesuffix(f" [{finding.rule}]").replace("](", "]\\(")
    return {
        "ruleId": finding.rule,
        "level": finding.severity,
        "message": {"text": text},
        "locations": [{"physicalLocation": location}],
        "properties": {"pointer": printable(finding.pointer), "fixable": finding.fixable},
    }


def _sarif(report: Report, quiet: bool) -> str:
    results = [_result(path, finding) for path, finding in _findings(report)]
    rules = [
        {"id": name}
        | ({"shortDescription": {"text": RULES[name].summary}} if name in RULES else {})
        for name in sorted({result["ruleId"] for result in results})
    ]
    artifacts = {  # By path, since SARIF allows none twice.
        file.path: {
            "location": {"uri": _uri(file.path)},
            "properties": {"valid": file.valid, "fixed": list(map(printable, file.fixed))},
        }
        for file in _listed(report, quiet)
    }
    run = {
        "tool": {"driver": {"name": "geoschema", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "artifacts": list(artifacts.values()),
        "results": results,
        "properties": {
            "valid": report.valid,
            "files": len(report.files),
            "invalid": sum(not file.valid for file in report.files),
            "skipped": len(report.skipped),
        },
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=2)


def _junit(report: Report, quiet: bool) -> str:
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    passed_over = _only_skipped(report)
    totals = {
        "name": "geoschema",
        "tests": str(len(report.files) + len(passed_over)),
        "failures": str(sum(not file.valid for file in report.files)),
        "errors": "0",
        "skipped": str(len(passed_over)),
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals)

    # `printable` spells out every character that XML forbids.
    def case(path: str) -> Element:
        return SubElement(suite, "testcase", classname="geoschema", name=printable(path))

    for file in _listed(report, quiet):
        element = case(file.path)
        lines = [_described(file.path, finding) for finding in file.findings]
        lines += [f"{file.path}: fixed: {done}" for done in file.fixed]
        text = "\n".join(map(printable, lines))
        if not file.valid:
            # One failure for a file, since most readers show no more than the first.
            worst = [
                x for level in ("error", "warning") for x in file.findings if x.severity == level
            ]
            cause = {"message": printable(str(worst[0])), "type": worst[0].rule} if worst else {}
            SubElement(element, "failure", cause).text = text
        elif text:
            SubElement(element, "system-out").text = text
    for skipped in passed_over:
        SubElement(case(skipped.path), "skipped", message=printable(skipped.reason))
    indent(root)
    # ASCII is UTF-8 whatever the console's encoding may be.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}'


FORMS: dict[str, Callable[[Report, bool], str]] = {
    "text": _text,
    "json": _json,
    "github": _github,
    "sarif": _sarif,
    "junit": _junit,
}


def render(report: Report, form: str, *, quiet: bool = False) -> str:
    """The report in one of `FORMS`. `quiet` leaves out files without findings, but counts them."""
    if form not in FORMS:
        raise OptionError(f"there is no output format {form!r}; expected {', '.join(FORMS)}")
    return FORMS[form](report, quiet)

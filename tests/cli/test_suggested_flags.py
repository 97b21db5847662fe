"""A message suggests only flags that its command has.

Every string in the package is held against the commands that can print it. The `cli` fixture does
the same for what each run in the suite does print, which checks `HEARD_BY` in turn.
"""

import ast
import re
from pathlib import Path

import pytest

import geoschema
from geoschema.cli import COMMANDS
from tests.support.flags import FLAG, flags_of, foreign_flags

PACKAGE = Path(geoschema.__file__).parent

# Who prints the messages of a folder, module or function; the longest match counts. A flag stands
# for every command that has it. What is not listed must suit all commands. A call graph would not
# do: every object can validate itself, so every command reaches nearly everything.
TABLES = "--delimiter merge"  # Variograms, too, are read from tables.
HEARD_BY = {
    **{f"cli.{command}": command for command in COMMANDS},
    "cli.options.angles": "--angles",
    "cli.options.directions": "estimate",
    "cli.options.imports": "--from",
    "cli.options.model": "--model",
    "comparison": "diff",
    "estimation": "estimate",
    "estimation.cautions.check_coordinates": "estimate --source",
    "estimation.recompute": "validate",
    "fitting": "fit",
    "formats": "--from estimate merge report validate",
    "formats.checking": "validate",
    "formats.gslib.gamv.exporting": "convert",
    "formats.gslib.model_export": "convert",
    "formats.registry.format_of_suffix": "convert",
    "formats.shared.capability": "--approximate",
    "formats.tables.tidy.models.to_table": "convert",
    "geometry.conventions": "--angles",
    "inference": "infer",
    "inference.checking": "validate report",
    "objects.model.kriging": "--for-kriging",
    "options.constraints": "--model",
    "options.labels": "--tag",
    "options.preparation": "--cap",
    "options.reading": "--coords",
    "options.reading_checks": "--coords",
    "plotting": "plot --plot",
    "preparation": "--transform",
    "reporting": "report",
    "samples": "--coords",
    "samples.cells.NumberColumn._mark": TABLES,
    "samples.sources.header": TABLES,
    "samples.sources.text.decoding": TABLES,
    "samples.sources.text.delimited": TABLES,
    "samples.table": TABLES,
    "storage.containers": "--blobs merge",
    "validation": "validate",
    "validator": "validate",
    "workspace": "--hub",
    "workspace.outgoing": "push",
    "workspace.pushing": "push",
}
# Where strings are not what they seem, and whose flags they hold.
EXCEPTIONS = {
    "cli.options.evo": "push",  # Declares several groups, of which pull takes one.
    "cli.options.samples": "validate",  # Likewise: "of --source" heads only one of them.
    "fitting.checks.curves._taming": "estimate",  # Pieces that follow "estimate again with".
    "fitting.checks.numbers._unresolved": "estimate",  # Likewise.
    "formats.shared.lag_rows.LagRows.within": "--from",  # Runs only on edges that were given.
    "validation.staging.Staging": "",  # Git's arguments.
}
# Flags that no command without them prints.
UNSAID = {
    "samples.roles.assign_roles": {"--value"},  # fit catches the error, and words its own.
    "samples.samples.Samples.split": {"--by"},  # Replay splits only samples that have domains.
}
# A message that opens with a flag, or refuses one, answers a user who gave that flag.
_F = FLAG.pattern
GIVEN = re.compile(rf"^(\{{\}}: )?(expected )?{_F}( and {_F})?|leave {_F} out|{_F} does not apply")


def commands_of(place):
    table = HEARD_BY | EXCEPTIONS
    while place and place not in table:
        place = place.rpartition(".")[0]
    words = set(table.get(place, "--help").split())
    return [command for command in COMMANDS if words & {command, *flags_of(command)}]


def text_of(node):
    """A string as a command that lacks its flags prints it, with {} for what varies."""
    match node:
        case ast.Constant(str(text)):
            return text
        case ast.JoinedStr(parts):
            return "".join(map(text_of, parts))
        case ast.FormattedValue(value):
            return text_of(value)
        case ast.Call(ast.Name("suggest"), [usage, ast.Constant(command)]):
            return f"{text_of(usage)} (in `geoschema {command}`)"
    return "{}"


def strings(node, place, parent=None):
    """(place, line, text, whether it is a call's argument) of each string but docstrings."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        place += f".{node.name}"
    if (text := text_of(node)) == "{}":
        for child in ast.iter_child_nodes(node):
            yield from strings(child, place, node)
        return
    if not isinstance(parent, ast.JoinedStr):
        called = isinstance(parent, ast.Call) and getattr(parent.func, "attr", "") != "append"
        yield place, node.lineno, text, called
    for part in node.values if isinstance(node, ast.JoinedStr) else ():
        yield from strings(part, place, node)


@pytest.fixture(scope="module")
def messages():
    found = []
    for path in sorted(PACKAGE.rglob("*.py")):
        if "--" in (code := path.read_text(encoding="utf-8")):
            module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
            found += [one for one in strings(ast.parse(code), module) if FLAG.search(one[2])]
    return found


def test_every_message_suggests_only_flags_of_the_commands_that_print_it(messages):
    faults = []
    for place, line, text, called in messages:
        commands = commands_of(place)
        for given in GIVEN.finditer(text if called else ""):
            flags = set(FLAG.findall(given[0]))
            commands = [one for one in commands if flags <= flags_of(one)] or commands
        for flag in sorted({*FLAG.findall(text)} - UNSAID.get(place, set())):
            if lacking := [one for one in commands if flag in foreign_flags(text, one)]:
                faults.append(f"{place}, line {line}: no {flag} in {', '.join(lacking)}")
    assert len(messages) > 300
    assert not faults, "\n".join(
        ["name the flag's command, use errors.suggest, or correct HEARD_BY:", *faults]
    )


def test_each_line_of_the_tables_is_about_code_and_commands_that_exist(messages):
    for place, words in (HEARD_BY | EXCEPTIONS | dict.fromkeys(UNSAID, "")).items():
        assert any(f"{one[0]}.".startswith(f"{place}.") for one in messages) or "cli." in place
        assert set(words.split()) <= set(COMMANDS).union(*map(flags_of, COMMANDS)), place


@pytest.mark.parametrize(
    ("text", "foreign"),
    [
        ("name it with --hole", set()),
        ("pair along the holes with --downhole SITE", {"--downhole"}),
        ("estimate again with --lag 5 or --downhole SITE", set()),
        ("add --edges (in `geoschema convert`)", set()),
        ("estimate with --lag 5; or add --downhole", {"--downhole"}),
        ("fit with --lag 5", {"--lag"}),
        ("shorten the estimate with --lag 5", {"--lag"}),
    ],
)
def test_a_flag_may_be_that_of_a_command_which_its_clause_names(text, foreign):
    assert foreign_flags(text, "samples") == foreign


def test_a_table_of_assays_alone_is_told_ways_that_work(cli, tmp_path):
    assays = tmp_path / "assay.csv"
    assays.write_text("SITE,FROM,TO,V\n" + "".join(f"A,{k},{k + 1},{k % 3}\n" for k in range(9)))
    samples = ["samples", assays, "--value", "V"]
    estimate = ["estimate", assays, "--value", "V", "-o", tmp_path / "v.json"]
    for command, way in ((samples, "--hole"), (estimate, "--downhole")):
        assert f"{way} " in cli(*command).stderr
        assert cli(*command, way, "SITE").exit_code == 0


def test_only_a_command_that_lacks_a_flag_says_whose_it_is(cli, tmp_path):
    (unknown := tmp_path / "notes.txt").write_text("nothing of use\n")
    merged = cli("merge", unknown, unknown, "-o", tmp_path / "v.json")
    assert merged.stderr.endswith("with --from (in `geoschema convert`)\n")
    assert cli("show", unknown).stderr.endswith("with --from\n")
    with pytest.raises(geoschema.InputError, match=r"with --from$"):
        geoschema.read(unknown)

"""An option that is declared is a keyword, a flag and a job-file key, with no other edit."""

import click
import pytest
from click.testing import CliRunner

from geoschema import read, write
from geoschema.cli.options.groups import flags_of
from geoschema.options.constraints import ConstraintKeywords, Constraints
from geoschema.options.definition import Step, grouped, option
from geoschema.options.labels import LabelKeywords, Labels
from geoschema.options.preparation import Preparation, PreparationKeywords
from geoschema.options.reading import Reading, ReadingKeywords
from tests import surface


@pytest.mark.parametrize(
    ("group", "keywords", "commands"),
    [
        (Reading, ReadingKeywords, "samples estimate infer fit validate report"),
        (Preparation, PreparationKeywords, "estimate infer validate report"),
        (Labels, LabelKeywords, "estimate infer"),
        (Constraints, ConstraintKeywords, "fit infer"),
    ],
)
def test_every_declared_option_is_a_keyword_and_a_flag(group, keywords, commands):
    assert group.declared().keys() == keywords.__annotations__.keys()
    flags = {name for name, declared in group.declared().items() if declared.help}
    for name in commands.split():
        assert flags <= {one.name for one in surface.commands()[name].params}


def test_a_new_step_reaches_the_command_only_when_it_is_given():
    @grouped
    class Floored(Preparation):
        lowest_value: float | None = option(
            "V", "Raise the lowest values.", float, step=Step("values", "a floor", "{}")
        )

    @click.command()
    @flags_of(Floored, into="steps", only=Floored.adjustments())
    def command(steps):
        click.echo(steps)

    assert CliRunner().invoke(command, []).output == "{}\n"
    assert CliRunner().invoke(command, ["--lowest-value", "0"]).output == "{'lowest_value': 0.0}\n"


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--range 1,x", "Invalid value for '--range': give numbers or 'free'"),
        ("--rotation 1,x", "--rotation 1,x: expected numbers"),
        ("--decimal dot", "'dot' is not one of 'point', 'comma'"),
        ("--tag a", "--tag a: expected KEY=VALUE"),
    ],
)
def test_a_flag_that_cannot_be_parsed_is_named(cli, deposit, tmp_path, flags, said):
    result = cli("infer", deposit, *flags.split(), "-o", tmp_path / "cu.json")
    assert result.exit_code == 2
    assert said in result.stderr


@pytest.mark.parametrize(
    ("steps", "column"), [("--cap 95% --trend linear", "cu"), ("--category oxide", "domain")]
)
def test_the_steps_of_another_tools_object_are_given_with_its_source(
    cli, deposit, tmp_path, steps, column
):
    ours, theirs, job = tmp_path / "ours.json", tmp_path / "theirs.json", tmp_path / "job.toml"
    cli("estimate", deposit, "--value", column, *steps.split(), "--nlags", "3", "-o", ours)
    write(read(ours).replace(extensions=None), theirs)
    check = ("validate", theirs, "--source", deposit, "--value", column)
    assert cli(*check).exit_code == 1
    assert cli(*check, *steps.split()).exit_code == 0
    words = steps.replace("--", "").split()
    keys = (f'{key} = "{text}"' for key, text in zip(words[::2], words[1::2], strict=True))
    job.write_text("\n".join(["[validate]", *keys]))
    assert cli(*check, "--config", job).exit_code == 0

"""The help is grouped, and the values that it lists and completes are the library's own."""

from typing import get_args

import click
import pytest
from click.shell_completion import ShellComplete

from geoschema.cli import main
from geoschema.cli.parsing.headings import heading_of
from geoschema.formats.registry import formats
from geoschema.geometry.distances import DistanceName
from geoschema.objects.model.documents import EVO_MODEL_SCHEMAS
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.records.estimate import EstimatorName, RulesName
from geoschema.options.constraints import AnisotropyName
from geoschema.options.preparation import TransformName
from tests import surface


def completions(*words, typed=""):
    shell = ShellComplete(main, {}, "geoschema", "_GEOSCHEMA_COMPLETE")
    return {item.value for item in shell.get_completions(list(words), typed)}


@pytest.mark.parametrize(
    ("command", "flag", "values"),
    [
        ("estimate", "--estimator", get_args(EstimatorName)),
        ("estimate", "--transform", get_args(TransformName)),
        ("estimate", "--rules", get_args(RulesName)),
        ("estimate", "--distance", set(get_args(DistanceName)) - {"custom"}),
        ("fit", "--anisotropy", get_args(AnisotropyName)),
        ("fit", "--model", [*SHAPES, "nugget", "auto", "all"]),
        ("convert", "--schema-version", EVO_MODEL_SCHEMAS),
        ("convert", "--to", [entry.name for entry in formats() if entry.write]),
        ("convert", "--from", [entry.name for entry in formats() if entry.read]),
    ],
)
def test_fixed_values_are_listed_and_completed(cli, command, flag, values):
    assert completions(command, flag) == set(values)
    text = "".join(cli(command, "--help").stdout.split())
    assert [value for value in values if value not in text] == []


def test_completion_follows_what_is_typed():
    assert completions("estimate", "--estimator", typed="co") == {"covariance", "correlogram"}


@pytest.mark.parametrize("name", surface.commands())
def test_every_option_stands_under_a_heading(name):
    command = surface.commands()[name]
    options = [item for item in command.params if isinstance(item, click.Option)]
    # Every command has --config, which stands beside --help.
    assert [option.name for option in options if not heading_of(option)] == ["config"]


@pytest.mark.parametrize("width", [50, 78, 100])
def test_the_text_of_options_keeps_a_readable_width(width):
    command = surface.commands()["estimate"]
    text = command.get_help(click.Context(command, info_name="estimate", terminal_width=width))
    lines = text[text.index("Everyday:") :].splitlines()
    assert max(len(line) - len(line.lstrip()) for line in lines) <= width - 36

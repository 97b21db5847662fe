"""The flags that say how to read and prepare samples, for every command that does."""

from __future__ import annotations

import click

from geoschema.cli.options.groups import flags_of
from geoschema.cli.parsing.headings import option_group, stacked
from geoschema.options.preparation import Preparation
from geoschema.options.reading import Reading

_READING = flags_of(Reading, into="reading")
SAMPLES = stacked(
    _READING,
    option_group(
        "Samples in an Evo object",
        click.option("--blobs", metavar="DIR", help="Look for its blobs here first."),
    ),
)
SOURCE = stacked(_READING, flags_of(Preparation, into="reading", suffix=" of --source"))

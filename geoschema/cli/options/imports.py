"""The flags that say how to read a variogram file, for every command that reads one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from geoschema.cli.options.groups import flags_of, one_of
from geoschema.cli.parsing.headings import option_group, stacked
from geoschema.options.reading import TABLE_FORM, TableOptions

if TYPE_CHECKING:
    from geoschema.formats.reading import ImportKeywords

    class ImportFlags(ImportKeywords, total=False):
        format: str
        select: str


FORMATS = "evo inline-json csv parquet gslib gstat sgems datamine pest geostatspy"

_VARIOGRAMS = option_group(
    "Reading variograms",
    click.option(
        "--from",
        "format",
        **one_of(
            f"{FORMATS} leapfrog varcalc",
            metavar="FORMAT",
            help="{}. Default: from the input's content.",
        ),
    ),
    click.option(
        "--select",
        metavar="N|NAME",
        help="One of a file's several variograms, by its place from 1 or its name.",
    ),
    click.option(
        "--matrix", is_flag=True, help="Read a cokriging job as one model of all its variables."
    ),
    click.option("--blobs", metavar="DIR", help="Look for an Evo object's blobs here first."),
    click.option(
        "--par",
        metavar="FILE",
        help="The job that made a gamv or gam output. Default: sought beside it.",
    ),
    click.option(
        "--data-variance",
        metavar="V[,V...]",
        help="The data's variance, where the file lacks it; one for each variogram.",
    ),
    click.option(
        "--variogram-type", metavar="TYPE", help="What a table's values are, such as covariance."
    ),
    click.option(
        "--angle-tolerance",
        metavar="AZTOL[,DIPTOL]",
        help="The half-angles of a table's directions. One number sets both.",
    ),
    click.option("--edges", metavar="E0,E1,...", help="The lag edges of a table that has none."),
    click.option(
        "--lag-width", type=float, metavar="W", help="Or the width of its equal lags from 0."
    ),
    into="importing",
)
IMPORTING = stacked(_VARIOGRAMS, flags_of(TableOptions, into="importing", only=TABLE_FORM))

"""Saving and announcing the variograms and pictures that commands make."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geoschema.errors import printable
from geoschema.text import counted

if TYPE_CHECKING:
    from geoschema.objects.experimental.variogram import ExperimentalVariogram
    from geoschema.plotting.style import StyleKeywords


def check_outputs(output: str, plot: str | None, inputs: Sequence[str]) -> None:
    """Fail now on whatever would keep the results from being saved."""
    from geoschema.formats.writing import check_object_path
    from geoschema.storage.atomic import refuse_overwrite

    refuse_overwrite([output, plot], inputs)
    check_object_path(output)
    if plot is not None:
        from geoschema.plotting import check_plot_path

        check_plot_path(plot)


def save_results(
    labelled: Sequence[tuple[str, ExperimentalVariogram]],
    output: Path,
    plot: str | None,
    inputs: Sequence[str],
) -> None:
    """Write each variogram, with its label added to the name of `output` if it has one."""
    from geoschema.formats.writing import paths_for, write_checked
    from geoschema.storage.atomic import refuse_overwrite

    labels, variograms = zip(*labelled, strict=True)
    paths = paths_for(output, labels) if any(labels) else [output]
    refuse_overwrite(paths, inputs)
    write_checked(dict(zip(paths, variograms, strict=True)))
    for path, variogram in zip(paths, variograms, strict=True):
        pairs = variogram.to_arrow("lags")["num_pairs"].to_pylist()
        sizes = {
            "direction": variogram.directions_table.length,
            "lag": len(pairs),
            "pair": sum(pairs),
        }
        contents = ", ".join(counted(size, noun) for noun, size in sizes.items())
        click.echo(printable(f"wrote {path}: {contents}"))
    if plot is not None:
        save_picture(variograms, plot)


def save_picture(objects: Sequence[Any], path: str, style: StyleKeywords | None = None) -> None:
    from geoschema.plotting import save_plot

    save_plot(objects, path, **(style or {}))
    click.echo(printable(f"wrote {path}"))

"""`geoschema compile`."""

from __future__ import annotations

import click


@click.command("compile")
def command() -> None:
    """Compile the pair kernel now, so that no large estimate waits for it.

    Run it when building an image, as the user who will run geoschema. NUMBA_CACHE_DIR chooses
    the folder. It fails if the kernel cannot be kept.

    \b
    Example:
      geoschema compile
    """
    from geoschema.pairs.ball.kernel.loading import compile_ahead

    click.echo(f"the pair kernel is compiled and kept in {compile_ahead()}")

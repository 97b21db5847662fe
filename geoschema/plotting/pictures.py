"""`plot`, and plots as files. matplotlib is imported only once it is needed."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any, Unpack

from geoschema.errors import MissingExtraError, OptionError
from geoschema.objects.catalogue import Variogram
from geoschema.options.definition import spelt_out
from geoschema.plotting.style import Style, StyleKeywords
from geoschema.storage import as_path, named
from geoschema.storage.atomic import PathLike, write_bytes
from geoschema.text import flattened

# Without a date, the same objects give the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def _require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise MissingExtraError("plots need matplotlib: pip install 'geoschema[plot]'")


@spelt_out(StyleKeywords, Style)
def plot(
    *objects: Variogram | Sequence[Variogram] | Mapping[Any, Variogram],
    ax: Any = None,
    **style: Unpack[StyleKeywords],
) -> Any:
    """Draw experimental variograms and models.

    A model is drawn along each experimental direction that is on its axes, and otherwise along
    its own.

    Parameters
    ----------
    *objects : ExperimentalVariogram or VariogramModel
        Singly, or in lists or dicts.
    ax : matplotlib axes, optional
        Those to draw on, as returned by an earlier call. By default a new figure's.
    maxlag : float, optional
        Where the distance axis ends.
    panels : bool
        A panel for each direction.
    color : matplotlib colour or list of them, optional
        Of all the curves, or of each.
    point_size, line_width, text_size : float
        In points: of markers, segments and pair counts.
    counts, histogram : bool, optional
        Pair counts as text and as bars. By default where a panel has one curve.
    histogram_color : matplotlib colour, optional
        By default the curve's.
    colormap : str
        A surface's colour scheme.
    range_model : str, optional
        On a surface, draw the range of this shape fitted along each angle.
    range_color : matplotlib colour
        Of that range.
    split_scales : bool
        Directions whose lags differ much in scale get panels with their own distance axes, and
        so do normal scores with their model, beside the values with theirs. The commands do this
        by default.
    model_numbers : bool
        Print each model's nugget, contributions, ranges and axes under the picture.
    min_pairs : int, optional
        Leave out lags and cells with fewer pairs. A surface's cells are then not pooled.
    value_limits : (float, float), optional
        The low and high ends of the vertical axis, or of a surface's colours.

    Returns
    -------
    matplotlib.axes.Axes or numpy.ndarray
        The axes. Several variables, or `panels`, give a grid, which is an array of them.

    Warns
    -----
    GeoschemaWarning
        If a model is drawn over variograms, and each is of another variable or domain than the
        model, or of samples that were prepared in another way.

    Examples
    --------
    >>> import geoschema
    >>> from matplotlib.figure import Figure
    >>> model = geoschema.VariogramModel.create("spherical", range=80)
    >>> geoschema.plot(model, ax=Figure(), maxlag=100).get_xlabel()
    'distance'
    """
    _require_matplotlib()
    from geoschema.plotting.drawing.figure import draw

    checked = Style(**style)
    flat = flattened(objects)
    if not flat or not all(isinstance(obj, Variogram) for obj in flat):
        raise OptionError("plot takes variogram objects; open a file with geoschema.read first")
    return draw(flat, ax, checked)


def check_plot_path(path: PathLike) -> None:
    """Refuse, before any work, a plot that could not be made."""
    if as_path(path := named(path)).suffix.lower() not in _METADATA:
        raise OptionError(f"{path}: end a plot's name in .png, .svg or .pdf")
    _require_matplotlib()


def save_plot(objects: Sequence[Variogram], path: PathLike, **style: Unpack[StyleKeywords]) -> None:
    """Draw without a display, and write the picture atomically."""
    check_plot_path(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, picture, suffix = Figure(), io.BytesIO(), as_path(path).suffix.lower()
    style.setdefault("split_scales", True)
    plot(objects, ax=figure, **style)
    with rc_context({"svg.hashsalt": "geoschema"}):
        figure.savefig(picture, format=suffix[1:], dpi=130, metadata=_METADATA[suffix])
    write_bytes(path, picture.getvalue())

"""`plot`, and plots as files. matplotlib is imported only once it is needed."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from geoschema.errors import MissingExtraError, OptionError
from geoschema.objects.catalogue import Variogram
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


def plot(
    *objects: Variogram | Sequence[Variogram] | Mapping[Any, Variogram],
    ax: Any = None,
    maxlag: float | None = None,
    panels: bool = False,
    color: Any = None,
    point_size: float = 5.0,
    line_width: float = 1.2,
    text_size: float = 7.0,
    counts: bool | None = None,
    histogram: bool | None = None,
    histogram_color: Any = None,
    colormap: str = "viridis",
    range_model: str | None = None,
    range_color: Any = "white",
    split_scales: bool = False,
    model_numbers: bool = False,
    min_pairs: int | None = None,
    value_limits: Sequence[float] | None = None,
) -> Any:
    """Draw experimental variograms and models, and return the matplotlib axes.

    A model is drawn along each experimental direction that is on its axes, and otherwise along
    its own. Several variables, or `panels`, give a grid, returned as an array of axes.

    ax: axes to draw on, as returned by an earlier call; by default a new figure's.
    maxlag: where the distance axis ends.
    panels: a panel for each direction.
    color: a matplotlib colour, or a list with one for each curve.
    point_size, line_width, text_size: in points, of markers, segments and pair counts.
    counts, histogram: pair counts as text and as bars; by default where a panel has one curve.
    histogram_color: by default the curve's.
    colormap: a surface's colour scheme.
    range_model, range_color: on a surface, the range of this shape fitted along each angle.
    split_scales: directions whose lags differ much in scale get panels with their own distance
        axes. The commands do this by default.
    model_numbers: print each model's nugget, contributions, ranges and axes under the picture.
    min_pairs: leave out lags and cells with fewer pairs. A surface's cells are then not pooled.
    value_limits: the (low, high) ends of the vertical axis, or of a surface's colours.
    """
    given = locals()
    _require_matplotlib()
    from geoschema.plotting.drawing.figure import draw
    from geoschema.plotting.drawing.style import Style

    style = Style(**{name: given[name] for name in Style.__dataclass_fields__})
    flat = flattened(objects)
    if not flat or not all(isinstance(obj, Variogram) for obj in flat):
        raise OptionError("plot takes variogram objects; open a file with geoschema.read first")
    return draw(flat, ax, style)


def check_plot_path(path: PathLike) -> None:
    """Refuse, before any work, a plot that could not be made."""
    if Path(path).suffix.lower() not in _METADATA:
        raise OptionError(f"{path}: end a plot's name in .png, .svg or .pdf")
    _require_matplotlib()


def save_plot(objects: Sequence[Variogram], path: PathLike, **style: Any) -> None:
    """Draw without a display, and write the picture atomically."""
    check_plot_path(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, picture, suffix = Figure(), io.BytesIO(), Path(path).suffix.lower()
    style.setdefault("split_scales", True)
    plot(objects, ax=figure, **style)
    with rc_context({"svg.hashsalt": "geoschema"}):
        figure.savefig(picture, format=suffix[1:], dpi=130, metadata=_METADATA[suffix])
    write_bytes(path, picture.getvalue())

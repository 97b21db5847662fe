"""The model of normal scores from which a model of values was turned back."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from geoschema.objects.frozen import Open
from geoschema.objects.json_values import Items, JsonObject


class NormalScoresRecord(Open):
    """The fit of the normal scores, with its `structures` as a model's document has them.

    `turned_gamma` is the mean γ, at some fixed lags, of the model that it was turned into. A model
    that no longer has that γ was edited, and this fit is no longer behind it.
    """

    nugget: Annotated[float, Field(ge=0)]
    structures: Items[JsonObject]
    data_variance: Annotated[float, Field(gt=0)]
    spread_ties: bool | None = None
    turned_gamma: float

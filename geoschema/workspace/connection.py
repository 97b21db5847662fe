"""The way to the SDK, which is optional and slow to load."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from geoschema.errors import MissingExtraError
from geoschema.workspace.settings import Settings

if TYPE_CHECKING:
    from geoschema.workspace.service import Service


def connected(settings: Settings) -> AbstractContextManager[Service]:
    try:
        from geoschema.workspace.service import opened
    except ImportError:
        raise MissingExtraError("Evo needs Seequent's SDK: pip install 'geoschema[evo]'") from None
    return opened(settings)

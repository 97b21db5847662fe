"""Which workspace is meant, and who signs in to it. Nothing here has a default host."""

from __future__ import annotations

import base64
import json
import math
import os
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlsplit
from uuid import UUID

from geoschema.errors import OptionError

_SIGN_IN = "EVO_CLIENT_ID, EVO_CLIENT_SECRET and EVO_OAUTH_URL"


@dataclass(frozen=True)
class Settings:
    hub: str
    org: UUID
    workspace: UUID
    timeout: float
    oauth_url: str = ""
    client_id: str = ""
    client_secret: str = field(default="", repr=False)
    token: str = field(default="", repr=False)

    @classmethod
    def of(
        cls, hub: str | None, org: str | UUID | None, workspace: str | UUID | None, timeout: float
    ) -> Settings:
        """What is given wins over the environment, which alone holds the secrets."""
        if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
            raise OptionError(f"--timeout must be a number of seconds above 0, not {timeout!r}")
        given = {
            "--hub or EVO_HUB_URL": hub or _variable("EVO_HUB_URL"),
            "--org or EVO_ORG_ID": org or _variable("EVO_ORG_ID"),
            "--workspace or EVO_WORKSPACE_ID": workspace or _variable("EVO_WORKSPACE_ID"),
        }
        if absent := [name for name, value in given.items() if not value]:
            raise OptionError(f"say which workspace is meant, with {'; '.join(absent)}")
        address, *ids = given.items()
        where = (_address(*address), _uuid(*ids[0]), _uuid(*ids[1]), timeout)
        if token := _variable("EVO_ACCESS_TOKEN").removeprefix("Bearer "):
            if not (token.isascii() and token.isprintable()) or " " in token:
                raise OptionError("EVO_ACCESS_TOKEN is not one word on one line; copy it again")
            return cls(*where, token=token)
        names = ("EVO_OAUTH_URL", "EVO_CLIENT_ID", "EVO_CLIENT_SECRET")
        url, client_id, secret = values = [_variable(name) for name in names]
        if not any(values):
            raise OptionError(f"to sign in, set EVO_ACCESS_TOKEN, or {_SIGN_IN}")
        if not all(values):
            raise OptionError(f"{names[values.index('')]} is not set; an app needs {_SIGN_IN}")
        return cls(*where, _address(names[0], url), client_id, secret)

    @property
    def account(self) -> str:
        """A lasting name for whoever signs in: the app, or the token's subject if it has one."""
        with suppress(ValueError, LookupError, TypeError):
            return str(json.loads(base64.urlsafe_b64decode(self.token.split(".")[1] + "=="))["sub"])
        return self.client_id


def _variable(name: str) -> str:
    return os.environ.get(name, "").strip()


# Neither check repeats the value, which may be a secret pasted into the wrong place.
def _address(name: str, given: object) -> str:
    with suppress(ValueError):
        url = urlsplit(str(given).strip())
        plain = not (url.path.strip("/") or url.query or url.fragment or "@" in url.netloc)
        if url.scheme == "https" and url.hostname and url.port != 0 and plain:
            return f"https://{url.netloc}"
    raise OptionError(f"{name} must be https:// and a host name, with no password or path")


def _uuid(name: str, given: object) -> UUID:
    try:
        return UUID(str(given).strip())
    except ValueError:
        raise OptionError(f"{name} must be an id (a UUID of 36 characters), not a name") from None

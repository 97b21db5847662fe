"""Requests that time out and are tried again, which the SDK leaves to its caller."""

from __future__ import annotations

import asyncio
import random
import re
import ssl
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote_plus, urlsplit
from urllib.request import getproxies, proxy_bypass

from evo import aio
from evo.common import HTTPResponse, RequestMethod
from evo.common.exceptions import TransportError

from geoschema.errors import WorkspaceError, note
from geoschema.workspace.settings import Settings

PAUSES = (1, 2, 4, 8, 16)
LONGEST_PAUSE = 300
# A blob's address is signed in its query, and a proxy's may hold a password.
_IN_ADDRESSES = re.compile(r"(?<=\?)[\w-]+=[^\s'\"]*|(?<=://)[^/\s]*(?=@)|(?<=sig=)[^\s'\"&]+")


class RetryingTransport:
    """The SDK's `ITransport`. A request that is repeated makes no second version."""

    def __init__(self, settings: Settings) -> None:
        direct = proxy_bypass(urlsplit(settings.hub).netloc)
        proxy = None if direct else getproxies().get("https")
        self.network = aio.AioTransport(user_agent="geoschema", max_attempts=1, proxy=proxy)
        self._timeout = settings.timeout
        self._secrets = {settings.token, settings.client_secret, quote_plus(settings.client_secret)}

    async def open(self) -> None:
        """`network` is opened once for all requests: after a failure the SDK may omit a close."""

    close = open

    def censored(self, text: str) -> str:
        """Text from the service or the network, on one line and without any secret."""
        for secret in sorted(self._secrets - {""}, key=len, reverse=True):
            text = text.replace(secret, "***")
        return " ".join(_IN_ADDRESSES.sub("***", text).split())[:300]

    async def request(self, method: Any, url: str, headers: Any = None, **content: Any) -> Any:
        self._secrets.add((headers or {}).get("Authorization", "").removeprefix("Bearer "))
        content["request_timeout"] = self._timeout
        host = urlsplit(url).hostname
        for usual in (*PAUSES, None):
            asked = 0.0
            try:
                reply = await self._try(method, url, headers, content)
                if reply.status != 429 and reply.status < 500:
                    return reply
                fault = f"{host} answered {reply.status} {self.censored(reply.reason or '')}"
                asked = _seconds(reply.getheader("Retry-After") or "0")
            except (TransportError, OSError) as error:
                fault = self._fault(host, error)
            fault = fault.strip()
            if asked > LONGEST_PAUSE:
                raise WorkspaceError(f"{fault} and asks for a wait of {asked:,.0f} s; try later")
            if usual is not None:
                # Scattered, so that jobs which were turned away together do not return together.
                pause = max(asked, usual * random.uniform(1, 1.25))
                note(f"{fault}; trying again in {pause:.0f} s")
                await wait(pause)
        raise WorkspaceError(f"{fault}; gave up after {len(PAUSES) + 1} tries")

    async def _try(self, method: Any, url: str, headers: Any, content: dict[str, Any]) -> Any:
        # An update is guarded by If-Match. A creation is not, and by the SDK's account it adds a
        # version to whatever has reached the path meanwhile, our own earlier try included.
        if method == RequestMethod.POST and "/objects/path/" in url:
            there = await self._try(RequestMethod.GET, url, headers, {**content, "body": None})
            if there.status == 200:
                return HTTPResponse(status=409, reason="the path is taken", data=b"")
            if there.status not in (404, 410):
                return there
        async with asyncio.timeout(self._timeout):
            return await self.network.request(method, url, headers=headers, **content)

    def _fault(self, host: str | None, error: BaseException) -> str:
        error = getattr(error, "caused_by", None) or error
        error = getattr(error, "exceptions", [error])[-1]
        if isinstance(error, ssl.SSLCertVerificationError):  # No later try would fare better.
            raise WorkspaceError(
                f"the certificate of {host} is not trusted; if your network signs with its own "
                "authority, name that authority's file in SSL_CERT_FILE"
            )
        if isinstance(error, TimeoutError):
            return f"{host} did not answer within {self._timeout:g} s"
        return f"cannot reach {host} ({self.censored(str(error)) or type(error).__name__})"


async def wait(seconds: float) -> None:
    await asyncio.sleep(seconds)


def _seconds(retry_after: str) -> float:
    """The header holds seconds or a date."""
    with suppress(ValueError):
        return max(0.0, float(retry_after))
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return 0.0

"""The SDK's calls as plain functions, and its failures as our errors."""

from __future__ import annotations

import asyncio
import io
import logging
import threading
from collections.abc import Coroutine, Iterator, Mapping
from concurrent.futures import wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar
from uuid import UUID

from evo import oauth
from evo.common import APIConnector, Environment
from evo.common.exceptions import EvoAPIException, EvoClientException
from evo.common.io import BytesDestination, BytesSource, ChunkedIOManager, HTTPSource
from evo.common.io import StorageDestination as Destination
from evo.common.io.exceptions import RenewalError
from evo.common.utils import BackoffLinear, Retry
from evo.objects import ObjectAPIClient
from evo.objects.endpoints import ObjectsApi

from geoschema.errors import GeoschemaError, WorkspaceError
from geoschema.objects.frozen import bare_document
from geoschema.storage.limits import BLOB_BYTES, check_size
from geoschema.workspace.contents import WorkspaceObject
from geoschema.workspace.settings import Settings
from geoschema.workspace.transport import RetryingTransport

Result = TypeVar("Result")

PAGE = 500
_THREAD = "geoschema-evo"
_ADVICE = {
    401: "the sign-in was not accepted; a token may have expired",
    403: "this account lacks the right to do that in this workspace",
    404: "check --hub, --org and --workspace",
}


class RequestError(WorkspaceError):
    """A failure, with the HTTP status of the reply if there was one."""

    status: int | None = None


@dataclass(frozen=True)
class Fetched:
    about: WorkspaceObject
    document: dict[str, Any]
    handle: Any


class Service:
    """One workspace. The SDK runs on a loop of its own, since a notebook's is already running."""

    def __init__(self, settings: Settings, loop: asyncio.AbstractEventLoop) -> None:
        self._loop, self._workspace_exists = loop, False
        transport: Any = RetryingTransport(settings)
        self.transport = transport
        connector = APIConnector(settings.hub, transport, self._authorizer(settings))
        where = {"org_id": settings.org, "workspace_id": settings.workspace}
        self._ids: dict[str, Any] = {name: str(value) for name, value in where.items()}
        self._objects = ObjectsApi(connector)
        self._client = ObjectAPIClient(Environment(hub_url=settings.hub, **where), connector)

    def _authorizer(self, settings: Settings) -> Any:
        if settings.token:
            return oauth.AccessTokenAuthorizer(settings.token)
        app = settings.client_id, settings.client_secret
        connector = oauth.OAuthConnector(self.transport, *app, base_uri=settings.oauth_url)
        scopes = oauth.EvoScopes.default | oauth.EvoScopes.evo_object
        return oauth.ClientCredentialsAuthorizer(connector, scopes)

    def run(self, doing: str, work: Coroutine[Any, Any, Result]) -> Result:
        future = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            while not wait([future], 0.2).done:  # On Windows, Ctrl-C cannot end one long wait.
                pass
            return future.result()
        except Exception as error:  # For a reply that it did not expect, the SDK raises anything.
            cause, status = self._explained(error)
        finally:
            future.cancel()
        # Out here, so that no traceback leads back to the SDK's uncensored error.
        failure = RequestError(f"cannot {doing}: {cause}")
        failure.status = status
        raise failure

    def _explained(self, error: BaseException) -> tuple[str, int | None]:
        chain = list(_causes(error))
        if ours := next((each for each in chain if isinstance(each, GeoschemaError)), None):
            return str(ours), None
        censored = self.transport.censored
        if isinstance(error, oauth.OAuthError):
            if isinstance(error.__cause__, AttributeError):  # The SDK took a web page for JSON.
                return "no sign-in service answers at EVO_OAUTH_URL; check the address", None
            return f"the sign-in failed ({censored(str(error))}); check the app's settings", None
        if isinstance(error, RenewalError):
            return "Evo's storage refused the blob's signed address; try again", None
        if reply := next((each for each in chain if isinstance(each, EvoAPIException)), None):
            fields = reply.content if isinstance(reply.content, dict) else {}
            said = ": ".join(str(fields[key]) for key in ("title", "detail") if fields.get(key))
            text = f"Evo answered {reply.status} {censored(said or reply.reason or '')}".strip()
            if reply is not error:
                return f"{text}, from its storage of blobs; try again", None
            advice = _ADVICE.get(reply.status)
            return f"{text}; {advice}" if advice else text, reply.status
        # Pydantic's report quotes pieces of the reply, too short to be recognised as secrets.
        cause = censored(str(error).partition("\n")[0])
        known = isinstance(error, EvoClientException) and not isinstance(error, ValueError)
        return cause if known else f"the reply is not as Evo's SDK expects ({cause})", None

    def listing(self) -> list[WorkspaceObject]:
        found: dict[UUID, WorkspaceObject] = {}
        offset = 0
        while True:
            page = self._page(offset, PAGE)
            before, offset = len(found), offset + len(page)
            found |= {item.id: _about(item) for item in page.items()}
            if len(found) == before or 0 < page.total <= offset:
                return sorted(found.values(), key=lambda about: about.path)

    def _page(self, offset: int, limit: int) -> Any:
        # Oldest first, so that an object which is added meanwhile moves no other between pages.
        order: Any = {"created_at": "asc"}
        return self.run("list the workspace", self._client.list_objects(offset, limit, order))

    def find(self, key: str | UUID, version_id: str | None = None) -> Fetched | None:
        """The object with this path or id, or None."""
        by_path, by_id = self._client.download_object_by_path, self._client.download_object_by_id
        request = by_id(key, version_id) if isinstance(key, UUID) else by_path(key, version_id)
        try:
            handle = self.run(f"fetch {key}", request)
        except RequestError as failure:
            if failure.status not in (404, 410):
                raise
        else:
            return Fetched(_about(handle.metadata), bare_document(handle.as_dict()), handle)
        if not self._workspace_exists:  # A wrong workspace gives the same 404.
            self._page(0, 1)
            self._workspace_exists = True
        return None

    def count_versions(self, about: WorkspaceObject) -> int:
        """0 where the reply lists none, as its schema allows."""
        request = self._objects.get_object_by_id(str(about.id), **self._ids, include_versions=True)
        return len(self.run(f"list the versions of {about.path}", request).versions or ())

    def download(self, fetched: Fetched, reference: str) -> bytes:
        async def work() -> bytes:
            [blob] = fetched.handle.prepare_data_download([reference])
            sink = io.BytesIO()
            async with HTTPSource(blob.get_download_url, self.transport) as source:
                check_size("it", await source.get_size(), BLOB_BYTES)
                await _in_chunks().run(source, BytesDestination(sink))
            return sink.getvalue()

        return self.run(f"fetch blob {reference} of {fetched.about.path}", work())

    def upload(self, path: str, blobs: Mapping[str, bytes]) -> None:
        """Send those blobs that the workspace lacks."""

        async def work() -> None:
            async for blob in self._client.prepare_data_upload(list(blobs)):
                async with Destination(blob.get_upload_url, self.transport) as destination:
                    await _in_chunks().run(BytesSource(io.BytesIO(blobs[blob.name])), destination)
                    await destination.commit(_renewing())

        self.run(f"send the blobs of {path}", work())

    def save(self, path: str, document: dict[str, Any], after: Fetched | None) -> WorkspaceObject:
        """Create an object, or add a version if `after` is still the latest."""
        if after is None:
            creation = self._client.create_geoscience_object(path, {**document, "uuid": None})
            return _about(self.run(f"create {path}", creation))
        update = after.handle.update({**document, "uuid": after.about.id}, check_for_conflict=True)
        return _about(self.run(f"update {path}", update).metadata)


def _renewing() -> Retry:
    """A second try, with which the SDK renews a blob's expired address."""
    return Retry(logging.getLogger("evo.io.manager"), 2, BackoffLinear(0))


def _in_chunks() -> ChunkedIOManager:
    return ChunkedIOManager(retry=_renewing(), max_workers=2)


def _about(metadata: Any) -> WorkspaceObject:
    user = metadata.modified_by
    return WorkspaceObject(
        path="/".join(part for part in metadata.path.split("/") if part not in ("", ".")),
        kind=metadata.schema_id.sub_classification,
        id=str(metadata.id),
        version_id=metadata.version_id,
        modified_at=metadata.modified_at.isoformat(timespec="seconds"),
        modified_by=user and (user.name or user.email or str(user.id)),
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        tries = getattr(error, "exceptions", None)
        error = tries[-1] if tries else error.__cause__ or error.__context__


def _from_another_thread(record: logging.LogRecord) -> bool:
    return threading.current_thread().name != _THREAD


@contextmanager
def opened(settings: Settings) -> Iterator[Service]:
    # The SDK logs signed addresses and whole replies. Its other users keep their records.
    for name, logger in list(logging.root.manager.loggerDict.items()):
        if name.startswith("evo.") and isinstance(logger, logging.Logger):
            logger.addFilter(_from_another_thread)
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name=_THREAD, daemon=True)
    thread.start()
    try:
        service = Service(settings, loop)
        service.run("connect", service.transport.network.open())
        try:
            yield service
        finally:
            service.run("disconnect", _closed(service.transport.network))
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


async def _closed(transport: Any) -> None:
    unfinished = asyncio.all_tasks() - {asyncio.current_task()}
    for task in unfinished:
        task.cancel()
    await asyncio.gather(*unfinished, return_exceptions=True)
    await asyncio.get_running_loop().shutdown_asyncgens()
    await transport.close()

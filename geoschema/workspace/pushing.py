"""`push`: decide what becomes of every object, and only then send any."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING
from uuid import UUID

from geoschema.errors import (
    ConflictError,
    InputError,
    OptionError,
    OutputError,
    WorkspaceError,
    note,
    warn,
)
from geoschema.objects.evo.blob_references import Blob
from geoschema.storage.atomic import PathLike, write_files
from geoschema.storage.blob_reader import ParquetBlob
from geoschema.storage.containers import blob_references
from geoschema.storage.json_reader import at_pointer
from geoschema.text import flattened
from geoschema.validation.paths import Target, as_targets
from geoschema.workspace import authorship
from geoschema.workspace.authorship import NEVER_PULLED, NO_RECEIPT, Receipt
from geoschema.workspace.connection import connected
from geoschema.workspace.contents import Action, WorkspaceObject
from geoschema.workspace.outgoing import Outgoing, packed, validated
from geoschema.workspace.settings import Settings

if TYPE_CHECKING:
    from geoschema.workspace.service import Fetched, Service


@dataclass(frozen=True)
class PlannedPush:
    """What is to become of one object. `latest` is what the workspace holds in its place."""

    outgoing: Outgoing
    latest: Fetched | None
    action: Action
    objection: str = ""
    versions: int = 0
    copy: str = NEVER_PULLED

    @property
    def path(self) -> str:
        return self.latest.about.path if self.latest else self.outgoing.path

    def result(self, about: WorkspaceObject | None = None) -> WorkspaceObject:
        planned = WorkspaceObject(path=self.path, kind=self.outgoing.kind)
        about = about or (self.latest.about if self.latest else planned)
        label = self.outgoing.label
        return replace(
            about, file=None if label.startswith("<") else str.__str__(label), action=self.action
        )


def push(
    target: Target | Iterable[Target],
    /,
    *,
    into: str | None = None,
    dry_run: bool = False,
    replace_version: str | Iterable[str] = (),
    strict: bool = False,
    blobs: PathLike | None = None,
    approximate: bool = False,
    for_kriging: bool = False,
    modelling_space: str | None = None,
    data_variance: float | None = None,
    hub: str | None = None,
    org: str | UUID | None = None,
    workspace: str | UUID | None = None,
    timeout: float = 60.0,
) -> list[WorkspaceObject]:
    """Send variograms to an Evo workspace: files, zips, folders, documents or objects.

    Each is created, updated or left unchanged. Nothing is sent unless all are valid and none would
    replace someone else's change, which raises `ConflictError`. It works inside a running loop.

    into: a folder of the workspace, or the whole path of one object, ending in `.json`.
    dry_run: only say what would happen. A conflict is then a warning, and an `action`.
    replace_version: the ids of other people's versions that may be followed by a new one.
    strict, blobs: as in `validate`.
    approximate, for_kriging, modelling_space, data_variance: as in `write`.
    hub, org, workspace: by default EVO_HUB_URL, EVO_ORG_ID and EVO_WORKSPACE_ID. The sign-in is
        EVO_ACCESS_TOKEN, or EVO_CLIENT_ID, EVO_CLIENT_SECRET and EVO_OAUTH_URL.
    timeout: the seconds that one request may take.
    """
    settings = Settings.of(hub, org, workspace, timeout)
    if not isinstance(into, str | None):
        raise OptionError(f"into is a path in the workspace, as text, not {type(into).__name__}")
    objects = validated(as_targets(target), blobs, strict)
    ready = packed(
        objects,
        into=into,
        approximate=approximate,
        for_kriging=for_kriging,
        modelling_space=modelling_space,
        data_variance=data_variance,
    )
    allowed = set(map(str, flattened(replace_version)))
    with connected(settings) as service:
        steps = _distinct(
            _decide(service, each, _latest(service, each, into), settings.account, allowed)
            for each in ready
        )
        objections = [step.objection for step in steps if step.objection]
        if dry_run:
            for objection in objections:
                warn(objection)
            return [step.result() for step in steps]
        if objections:
            raise ConflictError("\n".join(["nothing was sent", *objections]))
        results: list[WorkspaceObject] = []
        for step in steps:
            try:
                results.append(_carry_out(service, step, settings.account))
            except WorkspaceError as error:
                kind = ConflictError if isinstance(error, ConflictError) else WorkspaceError
                done = [f"already {each.action}: {each.path}" for each in results]
                rerun = "it is safe to push again, which sends only what is missing"
                refused = kind is ConflictError or getattr(error, "status", None)
                advice = [] if refused else [rerun]
                raise kind("\n".join([str(error), *done, *advice])) from None
        return results


def _latest(service: Service, outgoing: Outgoing, into: str | None) -> Fetched | None:
    """A downloaded object goes back to where its id is, unless it is sent elsewhere."""
    if into is None and (known := outgoing.document["uuid"]):
        if found := service.find(UUID(known)):
            return found
        note(f"{outgoing.label}: this workspace has no object {known}, so it goes by its name")
    return service.find(outgoing.path)


def _decide(
    service: Service,
    outgoing: Outgoing,
    latest: Fetched | None,
    account: str,
    allowed: Collection[str],
) -> PlannedPush:
    if latest is None:
        return PlannedPush(outgoing, None, "created")
    about = latest.about
    if about.kind != outgoing.kind:
        objection = f"{about.path} holds another kind of object ({about.kind}); choose with --into"
        return PlannedPush(outgoing, latest, "conflict", objection)
    if _is_same(service, outgoing, latest):
        return PlannedPush(outgoing, latest, "unchanged")
    versions = service.count_versions(about)
    ours = authorship.pushed_from(latest.document, account, versions)
    if receipt := Receipt.beside(outgoing.file, about):
        copy, known = receipt.copy, receipt.version_id == about.version_id or ours == receipt.copy
    elif str(outgoing.document["uuid"]).lower() == about.id:
        # A sole version is the one that was downloaded. Under a new name, it was only a template.
        same_name = outgoing.document["name"] == latest.document.get("name")
        copy, known = NO_RECEIPT, ours is not None or (versions == 1 and same_name)
    else:
        copy, known = NEVER_PULLED, ours == NEVER_PULLED
    if known or about.version_id in allowed:
        return PlannedPush(outgoing, latest, "updated", versions=versions, copy=copy)
    return PlannedPush(outgoing, latest, "conflict", _objection(outgoing, about))


def _objection(outgoing: Outgoing, about: WorkspaceObject) -> str:
    return (
        f"{about.path} was saved by {about.modified_by or 'someone'} at {about.modified_at}, and "
        f"{outgoing.label} may lack that change; pull it and compare, or push over it with "
        f"--replace-version {about.version_id}"
    )


def _is_same(service: Service, outgoing: Outgoing, latest: Fetched) -> bool:
    """Equal cells count as equal, although another program or pyarrow packed them."""
    ours, theirs = authorship.content(outgoing.document), authorship.content(latest.document)
    our_blobs, their_blobs = dict(blob_references(ours)), dict(blob_references(theirs))
    for pointer in our_blobs.keys() & their_blobs.keys():
        at_pointer(theirs, pointer)["data"] = our_blobs[pointer]
    try:
        return ours == theirs and all(
            Blob(ParquetBlob(outgoing.blobs[reference]).read())
            == Blob(ParquetBlob(service.download(latest, their_blobs[pointer])).read())
            for pointer, reference in our_blobs.items()
            if reference != their_blobs[pointer]
        )
    except InputError:
        return False


def _distinct(steps: Iterable[PlannedPush]) -> list[PlannedPush]:
    by_path: dict[str, PlannedPush] = {}
    for step in steps:
        first, second = by_path.setdefault(step.path, step).outgoing, step.outgoing
        if authorship.content(first.document) != authorship.content(second.document):
            raise OptionError(
                f"{first.label} and {second.label} differ, but both would go to {step.path}; "
                "push one of them elsewhere with --into"
            )
    return list(by_path.values())


def _carry_out(service: Service, step: PlannedPush, account: str) -> WorkspaceObject:
    outgoing = step.outgoing
    result = step.result(None if step.action == "unchanged" else _send(service, step, account))
    receipt = Receipt.beside(outgoing.file, result)
    if outgoing.file and receipt and receipt.version_id != result.version_id:
        try:
            write_files(replace(receipt, version_id=result.version_id).files(outgoing.file))
        except OutputError as error:
            warn(f"{result.path} is in Evo, but its receipt is out of date: {error}")
    return result


def _send(service: Service, step: PlannedPush, account: str) -> WorkspaceObject:
    outgoing = step.outgoing
    # The blobs go first, so that no version ever lacks one.
    service.upload(step.path, outgoing.blobs)
    document = authorship.stamped(outgoing.document, account, step.versions + 1, step.copy)
    try:
        return service.save(step.path, document, step.latest)
    except WorkspaceError as error:
        if getattr(error, "status", None) not in (409, 412):
            raise
        # Someone was quicker, or our own first try arrived and only its reply was lost.
        now = service.find(UUID(step.latest.about.id) if step.latest else step.path)
        if now is None or (step.latest and now.about.version_id == step.latest.about.version_id):
            raise
        if not _is_same(service, outgoing, now):
            raise ConflictError(_objection(outgoing, now.about)) from None
        return now.about

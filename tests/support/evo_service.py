"""A stand-in for Evo's service, in the place of the SDK's transport. It opens no connection."""

import asyncio
import base64
import json
import re
import uuid
from dataclasses import dataclass
from urllib.parse import parse_qsl, unquote, urlsplit

from evo.common import HTTPHeaderDict, HTTPResponse

from geoschema.workspace import transport

HUB, STORE, SIGN_IN = "hub.invalid", "store.invalid", "sign-in.invalid"
ORG, WORKSPACE = str(uuid.UUID(int=1)), str(uuid.UUID(int=2))
SECRET, SIGNATURE = "s3cret/of+the-app", "s1gnature-of-the-store"
ROOT = f"/geoscience-object/orgs/{ORG}/workspaces/{WORKSPACE}"
WHEN = "2026-01-02T03:04:05+00:00"
PAGE = 3


def token_of(user, serial=0):
    claims = json.dumps({"sub": user, "serial": serial}).encode()
    return f"head.{base64.urlsafe_b64encode(claims).decode().rstrip('=')}.t0ken-signature"


def reply(status, content=b"", **headers):
    data = content if isinstance(content, bytes) else json.dumps(content).encode()
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return HTTPResponse(status=status, data=data, headers=HTTPHeaderDict(named))


def problem(status, title, **headers):
    return reply(status, {"type": "about:blank", "title": title}, **headers)


def references(part):
    if isinstance(part, dict) and isinstance(part.get("data"), str):
        yield part["data"]
    for item in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
        yield from references(item)


@dataclass
class Fault:
    pattern: str
    outcome: object
    times: float
    after: bool


class StandIn:
    """`versions` holds each path's (version id, user, document), and `blobs` the bytes by name."""

    def __init__(self):
        self.versions, self.blobs, self.tokens = {}, {}, {}
        self.requests, self.pauses, self.timeouts, self.handles = [], [], set(), 0
        # The SDK's own description says that a POST to a path that is taken adds a version.
        self.refuses_taken_paths = False
        self._blocks, self._faults, self._clock = {}, [], 1000

    def install(self, monkeypatch):
        async def wait(seconds):
            self.pauses.append(seconds)

        monkeypatch.setattr("evo.aio.AioTransport", lambda **_: self)
        monkeypatch.setattr(transport, "wait", wait)
        self._monkeypatch = monkeypatch
        for name in ("CLIENT_ID", "CLIENT_SECRET", "OAUTH_URL"):
            monkeypatch.delenv(f"EVO_{name}", raising=False)
        monkeypatch.setenv("EVO_HUB_URL", f"https://{HUB}")
        monkeypatch.setenv("EVO_ORG_ID", ORG)
        monkeypatch.setenv("EVO_WORKSPACE_ID", WORKSPACE)
        self.sign_in("pipeline")
        return self

    def sign_in(self, user):
        self._monkeypatch.setenv("EVO_ACCESS_TOKEN", self._issue(user))

    def sign_in_as_app(self, secret=SECRET):
        self._monkeypatch.delenv("EVO_ACCESS_TOKEN", raising=False)
        self._monkeypatch.setenv("EVO_CLIENT_ID", "app")
        self._monkeypatch.setenv("EVO_CLIENT_SECRET", secret)
        self._monkeypatch.setenv("EVO_OAUTH_URL", f"https://{SIGN_IN}")

    def fail(self, pattern, outcome, times=1, after=False):
        """Meet requests like "POST .*objects" with a reply, an exception or a function's result.

        With `after`, the request takes effect first. A function's None lets the request through.
        """
        self._faults.append(Fault(pattern, outcome, times, after))

    def mend(self):
        self._faults.clear()

    def put(self, path, document, user="colleague"):
        self._clock += 1
        stored = json.loads(json.dumps({**document, "uuid": self.id_of(path)}, sort_keys=True))
        self.versions.setdefault(path, []).append((str(self._clock), user, stored))
        return str(self._clock)

    def latest(self, path):
        return self.versions[path][-1][2]

    def id_of(self, path):
        return str(uuid.uuid5(uuid.NAMESPACE_URL, path))

    @property
    def writes(self):
        return [line for line in self.requests if re.match(f"(PUT|POST) (?!{SIGN_IN})", line)]

    async def open(self):
        self.handles += 1

    async def close(self):
        self.handles -= 1

    async def request(self, method, url, headers, post_params, body, request_timeout):
        parts = urlsplit(url)
        assert parts.hostname in (HUB, STORE, SIGN_IN) and self.handles > 0
        line = f"{method} {parts.hostname}{unquote(parts.path)}?{parts.query}"
        self.requests.append(line)
        self.timeouts.add(request_timeout)
        fault = next((f for f in self._faults if f.times and re.match(f.pattern, line)), None)

        def answer():
            query = dict(parse_qsl(parts.query))
            if parts.hostname == SIGN_IN:
                return self._token(dict(post_params))
            serve = self._store if parts.hostname == STORE else self._hub
            return serve(str(method), unquote(parts.path), query, headers, body)

        if fault is None:
            return answer()
        fault.times -= 1
        if fault.after:
            answer()
        outcome = fault.outcome() if callable(fault.outcome) else fault.outcome
        if asyncio.iscoroutine(outcome):
            outcome = await outcome
        if isinstance(outcome, Exception):
            raise outcome
        return outcome or answer()

    def _issue(self, user):
        self._clock += 1
        self.tokens[token := token_of(user, self._clock)] = user
        return token

    def _token(self, form):
        if form["client_secret"] != SECRET:
            said = f"{form['client_secret']} is wrong"
            return reply(400, {"error": "invalid_client", "error_description": said})
        user = "app" if "evo.object" in form["scope"].split() else None
        return reply(200, {"token_type": "Bearer", "access_token": self._issue(user)})

    def _store(self, method, path, query, headers, body):
        name = path[1:]
        if query.get("sig") != SIGNATURE or "Authorization" in headers:
            return reply(403)
        if query.get("comp") == "block":
            self._blocks[name, query["blockid"]] = body
        elif method == "PUT":
            listed = re.findall("<Latest>(.*?)<", body.decode())
            self.blobs[name] = b"".join(self._blocks[name, block] for block in listed)
        elif name not in self.blobs:
            return reply(404)
        elif method == "HEAD":
            return reply(200, Accept_Ranges="bytes", Content_Length=str(len(self.blobs[name])))
        else:
            first, last = map(int, re.findall(r"\d+", headers["Range"]))
            return reply(206, self.blobs[name][first : last + 1], Content_Range=headers["Range"])
        return reply(201)

    def _hub(self, method, path, query, headers, body):
        token = headers["Authorization"].removeprefix("Bearer ")
        if (user := self.tokens.get(token)) is None:
            return problem(401, f"The token {token} is not valid")
        if not path.startswith(ROOT):
            return problem(404, "No such workspace")
        route = path.removeprefix(ROOT)
        if route == "/data":
            assert len(body) <= 32
            return reply(200, [self._link(each["name"], "upload_url") for each in body])
        if route == "/objects":
            return reply(200, self._page(int(query["offset"]), min(int(query["limit"]), PAGE)))
        by_id = {f"/objects/{self.id_of(known)}": known for known in self.versions}
        where = by_id.get(route, route.removeprefix("/objects/path/"))
        history = self.versions.get(where, [])
        if method == "GET":
            chosen = [each for each in history if query.get("version") in (None, each[0])]
            listed = [self._about(where, each) for each in history]
            more = {"versions": listed} if "include_versions" in query else {}
            if not chosen:
                return problem(404, "No such object")
            return reply(200, self._whole(where, chosen[-1]) | more)
        if route not in by_id and ((history and self.refuses_taken_paths) or body["uuid"]):
            return problem(409, "The object exists already")
        if route in by_id and headers.get("If-Match", history[-1][0]) != history[-1][0]:
            return problem(412, "The object was modified")
        if not set(references(body)) <= set(self.blobs):
            return problem(400, "A blob is missing")
        self.put(where, body, user)
        return reply(201, self._whole(where, self.versions[where][-1]))

    def _link(self, name, key):
        address = f"https://{STORE}/{name}?sv=1&sig={SIGNATURE}"
        return {"name": name, "id": self.id_of(name), "exists": name in self.blobs, key: address}

    def _about(self, path, version):
        return {
            "object_id": self.id_of(path),
            "version_id": version[0],
            "etag": "etag",
            "created_at": WHEN,
            "modified_at": WHEN,
            "modified_by": {"id": self.id_of(version[1]), "name": version[1]},
            "links": {"download": f"https://{HUB}{ROOT}/objects/{self.id_of(path)}"},
        }

    def _whole(self, path, version):
        about = self._about(path, version)
        about["links"]["data"] = [self._link(r, "download_url") for r in references(version[2])]
        return about | {"object": version[2], "object_path": f"/{path}"}

    def _page(self, offset, limit):
        objects = []
        for path, history in list(self.versions.items())[offset : offset + limit]:
            folder, _, name = path.rpartition("/")
            fields = {"name": name, "path": f"/{folder}", "schema": history[-1][2]["schema"]}
            objects.append(self._about(path, history[-1]) | fields)
        counts = {"offset": offset, "limit": limit, "total": len(self.versions)}
        return {"objects": objects, "links": {}, **counts}

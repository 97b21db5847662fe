"""A service that is busy, slow, absent or refusing; an interruption; and where secrets go."""

import asyncio
import logging
import math
import os
import signal
import ssl
import sys
import threading
import traceback
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from pathlib import Path

import pytest
from evo.common.exceptions import TransportError

import geoschema
from geoschema import WorkspaceError, pull, push
from tests.support.evo_service import SECRET, SIGNATURE, problem, reply

LOST = TransportError("Could not complete HTTP request", ConnectionResetError("reset by peer"))
STEPS = ["POST sign", "GET hub", "PUT hub", "PUT .*comp=block&", "PUT .*blocklist", "POST hub"]


def counts(evo):
    return [len(history) for history in evo.versions.values()]


@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("outcome", [problem(429, "Busy"), reply(502, b"<html>"), LOST])
@pytest.mark.parametrize("step", STEPS)
def test_a_retry_makes_no_second_version(evo, curve, step, outcome, after):
    evo.sign_in_as_app()
    for version, action in enumerate(["created", "updated"], start=1):
        evo.blobs.clear()
        evo.pauses.clear()
        evo.mend()
        evo.fail(step, outcome, times=2, after=after)
        [result] = push(curve.replace(description=action))
        assert (result.action, counts(evo)) == (action, [version]) and evo.pauses
        assert result.version_id == evo.versions["cu.json"][-1][0]


@pytest.mark.parametrize("step", ["GET hub", "HEAD store", "GET store"])
def test_a_pull_is_retried(evo, curve, step):
    [sent] = push(curve)
    evo.fail(step, reply(503))
    assert geoschema.read(pull("cu").file) == curve.replace(uuid=sent.id)
    assert len(evo.pauses) == 1


def test_the_pauses_grow_and_obey_retry_after(evo, cli):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    for asked in ("30", later, "soon"):
        evo.fail("GET", reply(429, Retry_After=asked))
    evo.fail("GET", reply(500), times=math.inf)
    assert "hub.invalid answered 500; gave up after 6 tries" in cli("pull").stderr
    assert evo.pauses[0] == 30 and 60 < evo.pauses[1] <= 100
    assert [int(math.log2(pause)) for pause in evo.pauses[2:]] == [2, 3, 4]
    evo.mend()
    evo.fail("GET", reply(503, Retry_After="86400"))
    assert "asks for a wait of 86,400 s" in cli("pull").stderr and len(evo.pauses) == 5


def test_an_untrusted_certificate_is_not_retried(evo, cli):
    evo.fail("GET", TransportError("No request", ssl.SSLCertVerificationError("self-signed")))
    assert "SSL_CERT_FILE" in cli("pull").stderr and evo.pauses == []


def test_every_request_has_a_timeout(evo, cli, curve):
    evo.sign_in_as_app()
    push(curve)
    pull("cu")
    assert evo.timeouts == {60}
    evo.fail("GET", lambda: asyncio.sleep(60), times=math.inf)
    assert "did not answer within 0.02 s" in cli("pull", "--timeout", 0.02).stderr


@pytest.mark.parametrize("step", STEPS[2:])
def test_a_push_that_broke_off_is_finished_by_the_next(evo, cli, out, step):
    evo.fail(step, lambda: LOST if evo.versions else None, times=math.inf)
    run = cli("push", out / "model.json", out / "cu.json")
    assert run.exit_code == 1 and "already created: model.json" in run.stderr
    assert "reset by peer" in run.stderr and counts(evo) == [1]
    evo.mend()
    assert [each.action for each in push(out)] == ["created", "unchanged"]
    assert counts(evo) == [1, 1]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("step", ["PUT .*blocklist", "POST hub", "GET store"])
def test_ctrl_c_midway(evo, curve, step, request):
    # A test run in the background inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))

    def interrupt():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return asyncio.sleep(60)

    threads = threading.active_count()
    evo.fail(step, interrupt, after=True)
    with pytest.raises(KeyboardInterrupt):
        push(curve)
        pull("cu")
    assert list(Path().iterdir()) == [] and threading.active_count() <= threads
    [sent] = push(curve)
    assert geoschema.read(pull("cu").file) == curve.replace(uuid=sent.id) and counts(evo) == [1]


def test_an_expired_token_is_renewed_for_an_app(evo, model):
    evo.sign_in_as_app()
    evo.fail("POST hub", evo.tokens.clear)
    assert push(model)[0].modified_by == "app"
    assert sum(line.startswith("POST sign") for line in evo.requests) == 2


SIGNED = TransportError(f"timeout at https://me:{SIGNATURE}@store.invalid/a?sv=1&sig={SIGNATURE}")


@pytest.mark.parametrize(
    ("step", "outcome", "said"),
    [
        ("POST sign", reply(400, {"error": f"bad {SECRET}"}), "the sign-in failed (bad ***"),
        ("POST sign", reply(404, b"<html>"), "no sign-in service answers at EVO_OAUTH_URL"),
        ("POST sign", reply(200, {"access_token": SECRET}), "the sign-in failed"),
        ("POST sign", LOST, "cannot reach sign-in.invalid"),
        ("GET hub", "expire", "401 The token *** is not valid; the sign-in was not accepted"),
        ("GET hub", reply(200, f"<html>{SECRET}".encode()), "not as Evo's SDK expects"),
        ("GET hub", reply(302), "answered 302"),
        ("GET hub", problem(404, "No such workspace"), "check --hub, --org and --workspace"),
        ("PUT hub", problem(403, "Viewers cannot write"), "lacks the right"),
        ("PUT store", reply(403, SIGNATURE.encode()), "storage refused the blob's signed address"),
        ("PUT store", SIGNED, "cannot reach store.invalid"),
        ("POST hub", problem(422, "Unknown schema"), "create cu.json: Evo answered 422 Unknown"),
        ("POST hub", problem(409, "In the recycle bin"), "409 In the recycle bin"),
    ],
)
def test_each_failure_is_named_and_shows_no_secret(evo, curve, caplog, step, outcome, said):
    caplog.set_level(logging.DEBUG)
    evo.sign_in_as_app()
    evo.fail(step, evo.tokens.clear if outcome == "expire" else outcome, times=math.inf)
    with pytest.raises(WorkspaceError) as caught:
        push(curve)
    assert said in str(caught.value) and evo.versions == {}
    error, shown = caught.value, caplog.text
    while error is not None:
        shown, error = shown + "".join(traceback.format_exception(error)), error.__context__
    assert [word for word in (SECRET, SIGNATURE, "t0ken") if word in shown] == []


def test_success_leaves_no_secret_either(evo, cli, out, caplog):
    caplog.set_level(logging.DEBUG)
    evo.sign_in_as_app()
    runs = [cli("push", out, "--json"), cli("pull", "--json"), cli("pull", "cu", "--json")]
    assert [run.exit_code for run in runs] == [0, 0, 0]
    files = [path.read_bytes() for path in Path().rglob("*") if path.is_file()]
    shown = repr([caplog.text, [run.output for run in runs], files, evo.versions])
    assert [word for word in (SECRET, SIGNATURE, "t0ken") if word in shown] == []
    logging.getLogger("evo.connector").debug("the caller's own use of the SDK")
    assert "caller's own" in caplog.text


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"HUB_URL": "", "ORG_ID": ""}, "--hub or EVO_HUB_URL; --org or EVO_ORG_ID"),
        ({"HUB_URL": "http://hub.invalid"}, "must be https://"),
        ({"HUB_URL": f"https://me:{SIGNATURE}@hub.invalid"}, "no password"),
        ({"WORKSPACE_ID": SIGNATURE}, "must be an id"),
        ({"ACCESS_TOKEN": ""}, "to sign in, set"),
        ({"ACCESS_TOKEN": f"{SIGNATURE}\nmore"}, "one line"),
        ({"ACCESS_TOKEN": "", "CLIENT_ID": "a", "CLIENT_SECRET": "b"}, "EVO_OAUTH_URL is not set"),
    ],
)
def test_settings_that_are_refused(evo, cli, monkeypatch, variables, said):
    for name, value in variables.items():
        monkeypatch.setitem(os.environ, f"EVO_{name}", value)
    run = cli("pull")
    assert run.exit_code == 2 and said in run.stderr and SIGNATURE not in run.stderr
    assert evo.requests == []


def test_without_the_extra(cli, monkeypatch):
    monkeypatch.delitem(sys.modules, "geoschema.workspace.service", raising=False)
    monkeypatch.setitem(sys.modules, "evo.objects", None)
    assert "pip install 'geoschema[evo]'" in cli("pull").stderr

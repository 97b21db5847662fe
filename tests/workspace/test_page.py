"""The manual's sessions with a workspace, which need the stand-in."""

import doctest
import re
import shlex
import shutil

from tests.conftest import ROOT


def test_the_sessions_run_as_printed(cli):
    shutil.copytree(ROOT / "fixtures", "fixtures")
    page = (ROOT / "docs" / "evo.md").read_text("utf-8")
    commands = re.findall(r"^\$ geoschema (.*)\n((?:[^$`].*\n)*)", page, re.MULTILINE)
    assert len(commands) > 5
    for words, printed in commands:
        run = cli(*shlex.split(words))
        assert run.exit_code == 0 and printed in run.stdout, f"{words}\n{run.output}"
    session = doctest.DocTestParser().get_doctest(page, {}, "evo.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(session)
    assert tried and not failed

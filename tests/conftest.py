import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from geoschema.cli import COMMANDS, main
from tests.support.flags import FLAG, foreign_flags

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


SLOW = ("acceptance", "cluster", "test_hostile.py", "test_nothing_lost.py")


def pytest_collection_modifyitems(items):
    for item in items:
        if set(SLOW) & set(item.path.relative_to(ROOT).parts) or "rscript" in getattr(
            item, "fixturenames", ()
        ):
            item.add_marker(pytest.mark.slow)


def absent(reason):
    # CI promises to run these tests, so there a skip would be a silent miss.
    (pytest.fail if os.environ.get("GEOSCHEMA_REQUIRE_ALL") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder that holds the public `data/` and the `reference/` results of other tools."""
    folder = Path(os.environ.get("GEOSCHEMA_SHARED", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        absent("the public data sets are absent; set GEOSCHEMA_SHARED to their folder")
    return folder


@pytest.fixture(scope="session")
def rscript():
    path = shutil.which("Rscript")
    if path is None:
        absent("R is absent; install r-cran-gstat")
    return path


@pytest.fixture(scope="session")
def deposit():
    return ROOT / "fixtures" / "deposit.csv"


@pytest.fixture
def cli():
    """Run the command line in this process; a traceback or a foreign flag fails the test."""

    def run(*arguments, stdin=None):
        arguments = [str(argument) for argument in arguments]
        result = CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)
        if arguments and (command := arguments[0]) in COMMANDS and "--help" not in arguments:
            said = result.output if command == "validate" else result.stderr
            # A flag that was typed may be quoted back, as unknown.
            foreign = foreign_flags(said, command) - set(FLAG.findall(" ".join(arguments)))
            assert not foreign, f"{command} has no {', '.join(foreign)}, but says:\n{said}"
        return result

    return run

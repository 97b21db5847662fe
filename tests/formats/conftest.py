import logging

import pytest


@pytest.fixture
def saved(tmp_path):
    def save(text, name="in.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "geoschema")
    return caplog

import logging
import warnings

import pytest

from geoschema import read_samples

TABLES = {
    "assay": "HOLEID,FROM,TO,cu,rock\nA1,0,2,1,ox\nA1,2,4,2,ox\nA1,4,6,4,fr\n"
    "B2,0,2,3,ox\nB2,2,4,5,fr\n",
    "collar": "HOLEID,EAST,NORTH,RL\nA1,100,200,50\nB2,130,200,55\n",
    "survey": "HOLEID,DEPTH,AZIMUTH,DIP\nA1,0,90,-60\nA1,30,92,-59\nB2,0,0,-90\n",
}


@pytest.fixture
def tables(tmp_path):
    """Writes three small tables. Each keyword is a whole table, or an (old, new) change to it."""

    def write(**changes):
        for name, text in TABLES.items():
            change = changes.get(name, text)
            assert isinstance(change, str) or change[0] in text
            changed = change if isinstance(change, str) else text.replace(*change)
            (tmp_path / f"{name}.csv").write_text(changed)
        return {name: tmp_path / f"{name}.csv" for name in TABLES}

    return write


@pytest.fixture
def read(tables):
    def run(assay=TABLES["assay"], collar=TABLES["collar"], survey=TABLES["survey"], **options):
        paths = tables(assay=assay, collar=collar, survey=survey or "")
        given = {"collar": paths["collar"], "survey": survey and paths["survey"], "value": "cu"}
        return read_samples(paths["assay"], **given | options)

    return run


@pytest.fixture
def said(caplog):
    """The notes and warnings so far, as one text."""
    caplog.set_level(logging.INFO, "geoschema")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield lambda: "\n".join([*caplog.messages, *(f"warning: {w.message}" for w in caught)])

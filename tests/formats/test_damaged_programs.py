"""However a sample is damaged, the result is a report and never a traceback."""

import random
import re
import shutil
from pathlib import Path

import pytest

import geoschema

PROGRAMS = Path(__file__).parents[2] / "fixtures" / "stored" / "programs"
TEXTS = sorted(path for path in PROGRAMS.iterdir() if path.suffix not in (".xlsx", ".dat"))
WORDS = ["", "0", "-1", "0.5", "1e308", "1e-320", "9" * 400, "nan", "null", "[]", "x", "\n", "1 1"]
ROUNDS = 25


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("sample", TEXTS, ids=lambda path: path.name)
def test_a_changed_word_or_a_lost_end(sample, tmp_path):
    folder = shutil.copytree(PROGRAMS, tmp_path / "copy")
    text, rng = sample.read_text("utf-8"), random.Random(sample.name)
    spans = [match.span() for match in re.finditer(r"[\w.+-]+", text)]
    verdicts = set()
    for number in range(ROUNDS):
        start, end = rng.choice(spans)
        rest = rng.choice(WORDS) + text[end:] if number % 5 else ""
        (folder / sample.name).write_text(text[:start] + rest, "utf-8")
        verdicts.add(geoschema.validate(folder / sample.name, any_format=True).valid)
    assert False in verdicts

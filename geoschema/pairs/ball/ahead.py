"""Compile the kernel before any job needs it."""

from __future__ import annotations

import math

import numba
import numpy as np

from geoschema.errors import OptionError, OutputError
from geoschema.geometry.distances import Distance
from geoschema.pairs.ball.compiled import search_ball
from geoschema.pairs.ball.kernel.loading import cache_folder
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.sums import PairJob
from geoschema.pairs.terms import Term
from geoschema.pairs.windows import Window


def compile_ahead() -> str:
    """Returns the folder that keeps it. One compilation serves every job, so any job will do."""
    if numba.config.DISABLE_JIT:
        raise OptionError("NUMBA_DISABLE_JIT is set, so nothing can be compiled; unset it")
    window = Window(np.eye(3), 90, 90, math.inf, math.inf, np.array([0.0, 2.0]), 0.0)
    values = np.arange(3.0)
    job = PairJob(np.eye(3), 3, values, values, Term.PRODUCT, (window,), Distance(), 0.0)
    search_ball([job], Neighbourhood(job), threads=1)
    if (folder := cache_folder()) is None:
        raise OutputError("the pair kernel cannot be kept; set NUMBA_CACHE_DIR to an empty folder")
    return folder

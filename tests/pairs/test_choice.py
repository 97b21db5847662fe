import numpy as np
import pytest

from geoschema import Direction, OptionError, Samples, Surface, estimate
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.variograms import estimate_batch
from geoschema.pairs import choice as choose
from tests.pairs.cases import UTM, nodes, scattered


class ChosenError(Exception):
    pass


@pytest.fixture
def chosen(monkeypatch):
    """The search that `auto` takes, without running it."""
    for name in ("full", "blocks", "ball", "fft"):

        def stop(*_, name=name, **__):
            raise ChosenError(name)

        monkeypatch.setattr(choose, f"search_{name}", stop)

    def search(coords, **options):
        with pytest.raises(ChosenError) as caught:
            estimate(Samples(coords, np.arange(len(coords))), **options)
        return str(caught.value)

    return search


def test_small_jobs_stay_in_numpy(chosen):
    assert chosen(scattered(155, 2)) == "full"
    assert chosen(scattered(2000), directions=[Direction(azimuth=a) for a in (0, 90)]) == "blocks"
    assert chosen(scattered(8000)) == "blocks"
    assert chosen(scattered(50_000), maxlag=0.1) == "blocks"


def test_many_pairs_go_to_the_kernel(chosen):
    assert chosen(scattered(20_000)) == "ball"
    assert chosen(scattered(8000), directions=Surface(nangs=36, sectors=True)) == "ball"
    assert chosen(nodes((150, 150)), estimator="cressie") == "ball"


def test_many_domains_share_the_cost_of_starting_the_kernel(chosen):
    def by_domain(count):
        coords = scattered(count * 6000)
        domains = [f"d{row % count}" for row in range(len(coords))]
        samples = Samples(coords, np.arange(len(coords)), domains=domains)
        with pytest.raises(ChosenError) as caught:
            estimate_batch(samples, EstimateOptions(), cross=False)
        return str(caught.value)

    assert (by_domain(2), by_domain(20)) == ("blocks", "ball")
    assert chosen(scattered(6000)) == "blocks"


def test_grids_go_by_fft_unless_they_are_nearly_empty(chosen):
    assert chosen(nodes((150, 150), keep=0.3) * 0.1 + UTM[:2]) == "fft"
    assert chosen(nodes((30, 20, 10)), estimator="covariance") == "fft"
    assert chosen(np.unique(np.round(scattered(20_000), 2), axis=0)) == "ball"


def test_a_custom_distance_needs_every_pair(chosen):
    def city(a, b):
        return np.abs(a - b).sum()

    assert chosen(scattered(20_000), distance=city, maxlag=1.0) == "full"
    with pytest.raises(OptionError, match="ball needs a built-in distance"):
        chosen(scattered(50), distance=city, maxlag=1.0, algorithm="ball")


@pytest.mark.parametrize("threads", [0, -1, 1.5, True, "2"])
def test_threads_must_be_a_positive_whole_number(threads):
    with pytest.raises(OptionError, match="threads"):
        estimate(Samples([0, 1, 2], [1, 3, 2]), threads=threads)

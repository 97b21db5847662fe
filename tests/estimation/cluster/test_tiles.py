from collections import Counter
from itertools import combinations, product

import numpy as np
import pyarrow as pa
import pyarrow.parquet
from hypothesis import given
from hypothesis import strategies as st

from geoschema.estimation.cluster.dataset import Dataset
from geoschema.estimation.cluster.tiles import cut_into, near_tiles, share_out


@given(st.integers(0, 2**32), st.integers(1, 20), st.integers(1, 3), st.integers(0, 4))
def test_tiles_and_halos_hold_each_near_pair_once(seed, count, dimensions, reach):
    points = np.random.default_rng(seed).integers(0, 9, (60, dimensions)).astype(float)
    tiles, rows = cut_into(count, points[::2]), np.arange(60)
    seen = Counter()
    for _, own, halo in share_out(tiles, points, reach, rows, rows[:0]):
        seen.update(map(frozenset, [*combinations(own, 2), *product(own, halo)]))
    near = [
        pair for pair in combinations(rows, 2) if np.ptp(points[[*pair]], axis=0).max() <= reach
    ]
    assert max(seen.values()) == 1
    assert set(map(frozenset, near)) <= set(seen)

    few = points[:2]
    box = np.array([few.min(axis=0), few.max(axis=0)])
    fed = {tile for tile, _, _ in share_out(tiles, few, reach, rows[:2], rows[:0])}
    assert fed <= set(near_tiles(tiles, box, reach))


def test_a_tile_gets_a_small_share_of_the_points():
    points, rows = np.random.default_rng(0).uniform(0, 100, (20_000, 2)), np.arange(20_000)
    shares = share_out(cut_into(20, points[::10]), points, 2, rows, rows[:0])
    sizes = [len(own) + len(halo) for _, own, halo in shares]
    assert len(sizes) == 20
    assert max(sizes) < 1600


def test_folders_that_spell_one_number_differently_stay_apart(tmp_path):
    table = pa.table({"x": [0, 1, 2], "y": [5, 5, 7], "v": [1, 2, 3], "zone": ["01", "1", "01"]})
    pyarrow.parquet.write_to_dataset(table, tmp_path, partition_cols=["zone", "y"])
    parts = Dataset.open(tmp_path, {"value": "v", "where": {"zone": "01"}}).parts
    found = np.vstack([part.read()[0].coords for part in parts])
    assert found.tolist() == [[0, 5], [2, 7]]

"""Reading a million samples, beside Arrow's own readers on the same file."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks.timing import best_of, machine, markdown_table, seconds
from geoschema import read_samples

ROWS = 1_000_000
REPEATS = 7


def assays() -> pa.Table:
    random = np.random.default_rng(0)
    x, y, z = (random.uniform(0, 2000, (3, ROWS)) + np.array([[445e3], [494e4], [0]])).round(3)
    cu, au = random.lognormal(size=(2, ROWS)).round(3)
    hole = np.char.add("DH", (np.arange(ROWS) // 200).astype(str))
    blank = random.random(ROWS) < 0.05
    return pa.table(
        {"hole": hole, "x": x, "y": y, "z": z, "cu": pa.array(cu, mask=blank), "au": au}
    )


def main() -> None:
    table, rows = assays(), []
    with tempfile.TemporaryDirectory() as folder:
        plain, quoted, parquet = (Path(folder, name) for name in ("a.csv", "b.csv", "a.parquet"))
        pyarrow.csv.write_csv(table, plain, pyarrow.csv.WriteOptions(quoting_style="none"))
        pyarrow.csv.write_csv(table, quoted)
        pyarrow.parquet.write_table(table, parquet)
        cases = [
            ("CSV", plain, pyarrow.csv.read_csv, None),
            ("CSV, with hole ids", plain, pyarrow.csv.read_csv, "hole"),
            ("CSV with quoted text", quoted, pyarrow.csv.read_csv, None),
            ("Parquet", parquet, pyarrow.parquet.read_table, None),
        ]
        for name, path, arrow, hole in cases:
            ours = best_of(REPEATS, partial(read_samples, path, value="cu", hole=hole))
            theirs = best_of(REPEATS, partial(arrow, path))
            rows.append([name, seconds(ours), seconds(theirs), f"{ours / theirs:.2f}"])
    print(f"{ROWS:,} rows, best of {REPEATS}, on {machine()}.")
    print("`read_samples` also hashes the file and checks every value.\n")
    print(markdown_table(["File", "read_samples", "pyarrow", "Ratio"], rows))


if __name__ == "__main__":
    main()

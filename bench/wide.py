"""Seeded wide rows as an Arrow file: `wide.py KIND ROWS COLUMNS OUTPUT`."""

import sys
from pathlib import Path

import numpy as np
import polars as pl

GROUPS = 100


def main(kind: str, rows: int, columns: int, output: str) -> None:
    """`noise` has no structure, so no bound can skip work. `groups` moves it into clouds of uneven size and spread."""
    rng = np.random.default_rng(0)
    values = rng.standard_normal((columns, rows), dtype=np.float32)
    if kind == "groups":
        group = rng.choice(GROUPS, rows, p=rng.dirichlet(np.full(GROUPS, 2.0)))
        for column in values:
            column *= rng.uniform(0.5, 2, GROUPS)[group]
            column += rng.normal(size=GROUPS)[group]
    partial = Path(f"{output}.partial")
    table = pl.DataFrame({f"c{at + 1}": column.astype(np.float64) for at, column in enumerate(values)})
    table.write_ipc(partial, compression="uncompressed")
    partial.replace(output)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4])

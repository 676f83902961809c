"""The write suite's peer. `write.py convert|labels INPUT OUTPUT` prints Polars' least seconds."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

RUNS, PATIENCE = 3, 5


def least_seconds(work: Callable[[], object], output: str) -> None:
    seconds: list[float] = []
    while len(seconds) < RUNS and sum(seconds) < PATIENCE:
        Path(output).unlink(missing_ok=True)
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    print(min(seconds))


def read(path: str) -> pl.DataFrame:
    return pl.read_csv(path) if path.endswith(".csv") else pl.read_parquet(path)


def convert(source: str, output: str) -> None:
    least_seconds(lambda: read(source).write_ipc(output, compression="uncompressed"), output)


def labels(source: str, output: str) -> None:
    """Writes again the table that geocluster wrote. Reading it is not timed."""
    table = read(source)
    least_seconds(lambda: table.write_csv(output) if output.endswith(".csv") else table.write_parquet(output), output)


if __name__ == "__main__":
    {"convert": convert, "labels": labels}[sys.argv[1]](*sys.argv[2:])

"""The load suite's files and peer: `load.py make CSV OUTPUT`, or `load.py time PATH` for Polars' least seconds."""

import gzip
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

# The position, and the columns of the hail preset's rule.
NEEDED = ["LON", "LAT", "SEVPROB", "PROB", "MAXSIZE"]
FILES = 200
RUNS, PATIENCE = 5, 4


def write_geojson(table: pl.DataFrame, path: Path) -> None:
    point = pl.struct(type=pl.lit("Point"), coordinates=pl.concat_list("LON", "LAT"))
    feature = pl.struct(type=pl.lit("Feature"), properties=pl.struct(pl.exclude("LON", "LAT")), geometry=point)
    with path.open("w") as file:
        file.write('{"type":"FeatureCollection","features":[\n')
        for index, piece in enumerate(table.iter_slices(500_000)):
            file.write(",\n" * (index > 0) + piece.select(feature.struct.json_encode().str.join(",\n")).item())
        file.write("\n]}\n")


def write_gzip(source: str, path: Path) -> None:
    with Path(source).open("rb") as plain, gzip.open(path, "wb", compresslevel=6) as packed:
        shutil.copyfileobj(plain, packed)


def write_files(table: pl.DataFrame, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for index, piece in enumerate(table.iter_slices(-(-len(table) // FILES))):
        piece.write_csv(folder / f"part-{index:03}.csv")


def make(source: str, output: str) -> None:
    partial = Path(f"{output}.partial")
    writers: dict[str, Callable[[pl.DataFrame, Path], object]] = {
        "parquet": pl.DataFrame.write_parquet,
        "snappy.parquet": lambda table, path: table.write_parquet(path, compression="snappy"),
        "jsonl": pl.DataFrame.write_ndjson,
        "geojson": write_geojson,
        "zstd.arrow": lambda table, path: table.write_ipc(path, compression="zstd"),
        "plain.arrow": lambda table, path: table.write_ipc(path, compat_level=pl.CompatLevel.oldest()),
        "xlsx": pl.DataFrame.write_excel,
        "files": write_files,
    }
    if output.endswith(".gz"):
        write_gzip(source, partial)
    else:
        writers[Path(output).name.partition(".")[2]](pl.read_csv(source), partial)
    partial.replace(output)


def read(path: str) -> pl.DataFrame:
    match Path(path).suffix:
        case ".parquet":
            return pl.read_parquet(path, columns=NEEDED)
        case ".jsonl":
            return pl.scan_ndjson(path).select(NEEDED).collect()
        case ".arrow":
            return pl.read_ipc(path, columns=NEEDED)
        case ".files":
            return pl.scan_csv(f"{path}/*.csv").select(NEEDED).collect()
        case _:
            return pl.read_csv(path, columns=NEEDED)


def least_seconds(path: str) -> None:
    seconds: list[float] = []
    while len(seconds) < RUNS and sum(seconds) < PATIENCE:
        began = time.perf_counter()
        read(path)
        seconds.append(time.perf_counter() - began)
    print(min(seconds))


if __name__ == "__main__":
    if sys.argv[1] == "make":
        make(*sys.argv[2:])
    else:
        least_seconds(sys.argv[2])

"""Packed partitions as the kernel's shards. A Python worker keeps those that it has opened from task to task."""

from __future__ import annotations

import gc
import json
import os
import sys
import zipimport
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from . import Json, Refusal
from .kernel import Shard

MANIFEST = "manifest.json"
CHANGED = "The input changed while it was being read. Run the command again."

# Per chunk of a partition: the `source_row` of its first row, and its number of rows.
Numbering = Sequence[Sequence[int]]

opened: dict[tuple[str, int], Shard] = {}


def folder_of(job: str, partition: int) -> Path:
    """Inside the executor's scratch space, which Spark clears when the job ends."""
    disks = os.environ["SPARK_LOCAL_DIRS"].split(",")
    return Path(disks[partition % len(disks)], "geocluster", f"{job}-{partition}")


def manifest_of(job: str, partition: int) -> Json:
    """None when the partition was packed on another executor."""
    path = folder_of(job, partition) / MANIFEST
    return json.loads(path.read_text()) if path.exists() else None


def open_shard(folder: Path, manifest: Json, numbering: Numbering) -> Shard:
    firsts, counts = np.array(numbering, np.int64).reshape(-1, 2).T
    if counts.tolist() != [chunk["rows"] for chunk in manifest["chunks"]]:
        raise Refusal(CHANGED)
    ends = np.cumsum(counts)
    shifts = firsts - (ends - counts)
    width = manifest["width"]
    pieces = []
    for index in range(manifest["pieces"]):
        piece = np.load(folder / f"{index}.npy", mmap_mode="r")
        # In a file too, so that an executor's workers share one copy.
        numbered = folder / f"{index}.rows.npy"
        if not numbered.exists():
            rows = piece[-1].astype(np.int64)
            draft = folder / f"{os.getpid()}.npy"
            np.save(draft, rows + shifts[np.searchsorted(ends, rows, "right")])
            draft.replace(numbered)
        pieces.append((piece[:width], piece[width:-1], np.load(numbered, mmap_mode="r")))
    return Shard(width, pieces)


@cache
def freeze_objects() -> None:
    """Once for each worker, or its garbage would never be collected."""
    gc.freeze()


def lighten_next_task() -> None:
    """Between tasks PySpark collects garbage and, before 4.1, reads every zip on the path again."""
    freeze_objects()
    for path, importer in list(sys.path_importer_cache.items()):
        if isinstance(importer, zipimport.zipimporter):
            del sys.path_importer_cache[path]


def partial_result(job: str, numberings: Sequence[Numbering], request: bytes, partition: int) -> bytes | None:
    if (job, partition) not in opened:
        manifest = manifest_of(job, partition)
        if manifest is None:
            return None
        for key in [key for key in opened if key[0] != job]:
            opened.pop(key).close()
        opened[job, partition] = open_shard(folder_of(job, partition), manifest, numberings[partition])
    lighten_next_task()
    return opened[job, partition].partial_result(request)


def reports(job: str, partition: int) -> list[Json] | None:
    manifest = manifest_of(job, partition)
    return None if manifest is None else [{**chunk, "partition": partition} for chunk in manifest["chunks"]]

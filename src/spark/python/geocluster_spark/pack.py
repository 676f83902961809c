"""Reads a partition once, into files on the executor's own disk that every later pass maps."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from . import Json, kernel
from .arrays import Floats
from .chunks import chunks_of
from .shards import MANIFEST, folder_of

# A piece is sorted in memory. Larger ones make tighter boxes, and so faster steps.
PIECE_BYTES = 64 << 20
CURVE_COLUMNS = 3


class PieceWriter:
    """A piece is a matrix: its values column by column, any weights, and each row's number in the partition."""

    def __init__(self, folder: Path, width: int) -> None:
        self.folder = folder
        self.width = width
        self.held: list[Floats] = []
        self.count = 0

    def add(self, block: Floats) -> None:
        if block.size > 0:
            self.held.append(block)
        if sum(held.nbytes for held in self.held) >= PIECE_BYTES:
            self.flush()

    def flush(self) -> None:
        if not self.held:
            return
        piece = np.concatenate(self.held, axis=1)
        self.held = []
        if self.width <= CURVE_COLUMNS:
            piece = piece.take(kernel.curve_order(piece[: self.width]), axis=1)
        np.save(self.folder / f"{self.count}.npy", np.ascontiguousarray(piece))
        self.count += 1


def pack(job: Json, files: dict[int, int], partition: int, batches: Iterable[pa.RecordBatch]) -> None:
    folder = folder_of(job["id"], partition)
    for earlier in folder.parent.glob("*"):
        if not earlier.name.startswith(job["id"]):
            shutil.rmtree(earlier, ignore_errors=True)
    folder.parent.mkdir(exist_ok=True)
    # Another attempt at this task may be running beside this one.
    draft = Path(tempfile.mkdtemp(prefix=f"{folder.name}-", dir=folder.parent))
    try:
        writer = PieceWriter(draft, job["width"])
        reports: list[Json] = []
        rows = 0
        for chunk, pieces in chunks_of(job, files, batches):
            for before, batch, status in chunk.checked(pieces):
                weights = [] if status.weights is None else [status.weights]
                block = np.array([*status.points, *weights, np.arange(batch.length) + rows + before])
                writer.add(block if status.used.all() else block.compress(status.used, axis=1))
            rows += chunk.report["rows"]
            reports.append(chunk.report)
        writer.flush()
        (draft / MANIFEST).write_text(json.dumps({"width": job["width"], "pieces": writer.count, "chunks": reports}))
        try:
            draft.rename(folder)
        except OSError:
            if not folder.exists():
                raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def pack_task(job: Json, files: dict[int, int], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Gives Spark one row to cache, whose place tells Spark where to send the partition's later tasks."""
    from pyspark import TaskContext

    task = TaskContext.get()
    assert task is not None
    pack(job, files, task.partitionId(), batches)
    yield pa.RecordBatch.from_pydict({"packed": [True]})

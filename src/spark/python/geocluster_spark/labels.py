"""A partition's used rows with their clusters, for Spark to write as a part file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import Json, Refusal, kernel
from .arrays import flags_of
from .chunks import chunks_of
from .shards import CHANGED

NO_FORMULA = r"^[0-9A-Za-z]|^[-+]?[0-9.]*$"


def guard(text: str, rule: Json) -> str:
    """The rule is that of src/output/text/csv-cell.ts, for text that a spreadsheet would run."""
    harmless = len(text) <= rule["longestHarmless"] and re.fullmatch(rule["harmless"], text, re.ASCII)
    return f"'{text}" if re.search(rule["formula"], text) and not harmless else text


def guard_column(cells: pa.Array, rule: Json) -> pa.Array:
    doubtful = flags_of(pc.invert(pc.match_substring_regex(cells, NO_FORMULA)))
    if not doubtful.any():
        return cells
    mask = pa.array(doubtful)
    guarded = [guard(text, rule) for text in cells.filter(mask).to_pylist()]
    return pc.replace_with_mask(cells, mask, pa.array(guarded, pa.string()))


def label_task(
    job: Json, files: dict[int, int], head: bytes, names: list[str], batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """`names` stand for `source_row`, the kept columns, `cluster` and `cluster_distance`."""
    rule = job["labels"].get("formulas")
    for chunk, pieces in chunks_of(job, files, batches):
        if "firstRow" not in chunk.given:
            raise Refusal(CHANGED)
        for before, batch, status in chunk.checked(pieces, labels=True):
            rows = np.flatnonzero(status.used)
            kept = []
            for name in names[1:-2]:
                column = batch.columns.get(name)
                cells = pa.nulls(len(rows), pa.string()) if column is None else column.take(rows)
                kept.append(guard_column(cells, rule) if rule else cells)
            found = kernel.assign(head, [values[rows] for values in status.points])
            source_rows = rows + before + chunk.given["firstRow"]
            yield pa.RecordBatch.from_arrays([pa.array(source_rows), *kept, *map(pa.array, found)], names)
        if chunk.report["used"] != chunk.given["used"]:
            raise Refusal(CHANGED)

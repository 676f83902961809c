"""A partition as chunks of checked rows. A chunk is the part of one file that one task reads.

A text chunk cannot know that it starts inside a quoted cell, or holds its file's last row. It reports how it ended,
and the command has the input read again when a chunk needs something handed over from the one before.
"""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
import pyarrow as pa

from . import Json, Refusal, kernel
from .arrays import layout_of, strings_from
from .cells import Batch
from .status import RowStatus, faults, row_status

PLACES_KEPT = 3
LONGEST_SHOWN = 100


def as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252", "replace"), error.start + 1


codecs.register_error("geocluster-western", as_western)


class Chunk:
    def __init__(self, job: Json, file: int, start: int) -> None:
        self.job = job
        self.table = job["tables"][job["files"][file]["table"]]
        self.constants = {int(field): value for field, value in job["files"][file]["constants"].items()}
        self.given: Json = job["chunks"].get(f"{file}:{start}", {})
        self.unknown: dict[int, set[str]] = {}
        # ChunkReport in tally.ts.
        counts = {"rows": 0, "lines": 0, "used": 0, "rejected": 0, "zeros": 0}
        self.report: Json = {"file": file, "start": start, **counts, "faults": [], "doubts": {"repaired": False}}
        self.report["positions"] = [[], []]

    def decoded(self, text: bytes) -> bytes:
        if text.isascii():
            return text
        encoding = self.table["dialect"]["encoding"]
        if encoding != "utf-8":
            return text.decode(encoding, "replace").encode()
        try:
            text.decode()
        except UnicodeDecodeError:
            self.report["doubts"]["repaired"] = True
            return text.decode(errors="geocluster-western").encode()
        return text

    def folder_columns(self, length: int, kept: list[int | None], given: dict[str, pa.Array]) -> dict[str, pa.Array]:
        """The columns that the file's folders give. A kept one has the type that Spark expects of it."""
        columns = {f"f{at}": pa.repeat(pa.scalar(value, pa.string()), length) for at, value in self.constants.items()}
        for at, field in enumerate(kept):
            if field in self.constants:
                cells, name = columns[f"f{field}"], f"k{at}"
                columns[name] = cells.cast(given[name].type) if name in given else cells
        return columns

    def text_batches(self, pieces: Iterable[pa.RecordBatch], kept: list[int | None]) -> Iterator[Batch]:
        dialect, report = self.table["dialect"], self.report
        asked = {request["field"] for request in self.table["plan"]["requests"]}
        fields = sorted(asked.union(field for field in kept if field is not None) - self.constants.keys())
        skip = self.given.get("skip", dialect["dataStart"] if report["start"] == 0 else 0)
        held = self.given.get("prefix", "").encode()
        for piece in pieces:
            ends, data = layout_of(piece.column("line"))
            text = held + self.decoded(data[ends[0] : ends[-1]].tobytes())
            start = min(skip, len(text))
            skip -= start
            singles, lines, widths, *texts = kernel.rows(dialect, text, start, fields)
            end, end_line, stray, comment, cell = np.frombuffer(singles, np.int32).tolist()
            last, *cells = map(strings_from, texts[::2], texts[1::2])
            for doubt, line in (("rowLikeComment", comment), ("rowLikeCell", cell)):
                if line >= 0:
                    report["doubts"].setdefault(doubt, report["lines"] + line)
            places = np.frombuffer(lines, np.int32).astype(np.int64) + report["lines"]
            report["lines"] += end_line
            held = text[end:]
            if stray or len(held) > self.job["longestRecord"]:
                report["broken"] = "strayQuote" if stray else "longQuote"
                return
            if len(places) == 0:
                continue
            if dialect["totals"]:
                report["lastRow"] = [text[:LONGEST_SHOWN] for text in last.to_pylist()]
            columns = {f"f{field}": column for field, column in zip(fields, cells)}
            columns.update(self.folder_columns(len(places), [], {}))
            columns.update({f"k{at}": columns[f"f{field}"] for at, field in enumerate(kept) if field is not None})
            wrong = np.frombuffer(widths, np.int32)
            malformed = {str(width): wrong == width for width in np.unique(wrong[wrong > 0])}
            if "totalsRow" in self.given:
                malformed["totals"] = np.arange(len(places)) + report["rows"] == self.given["totalsRow"]
            yield Batch(self.job, self.table, places, columns, self.unknown, malformed)
        report.update(skip=skip, leftover=held.decode())

    def typed_batches(self, pieces: Iterable[pa.RecordBatch], kept: list[int | None]) -> Iterator[Batch]:
        for piece in pieces:
            places = np.arange(piece.num_rows) + self.report["lines"]
            self.report["lines"] += piece.num_rows
            columns = dict(zip(piece.schema.names, piece.columns))
            columns.update(self.folder_columns(piece.num_rows, kept, columns))
            yield Batch(self.job, self.table, places, columns, self.unknown)

    def sample(self, status: RowStatus) -> None:
        report, step = self.report, self.job["sampleStep"]
        # Chunks start at different steps, or many short ones would each give their first row.
        rows = np.arange(-(report["file"] + report["start"] + report["rows"]) % step, len(status.used), step)
        for kept, values in zip(report["positions"], status.points):
            kept.extend(values[rows[status.used[rows]]].tolist())

    def count(self, batch: Batch, status: RowStatus) -> None:
        report = self.report
        if "features" not in self.table["plan"]:
            self.sample(status)
        report["rows"] += batch.length
        report["used"] += int(status.used.sum())
        report["rejected"] += int(status.rejected.sum())
        report["zeros"] += status.zeros
        for fault in faults(self.table["plan"], batch, status):
            name = {"kind": fault.kind, "reason": fault.reason}
            entry = next((entry for entry in report["faults"] if name.items() <= entry.items()), None)
            if entry is None:
                report["faults"].append(entry := {**name, "count": 0, "first": []})
            rows = np.flatnonzero(fault.rows)
            entry["count"] += len(rows)
            for row in rows[:PLACES_KEPT]:
                example: Json = {"place": int(batch.places[row])}
                if fault.request is not None:
                    example["text"] = batch.text(fault.request)[row].as_py()[:LONGEST_SHOWN]
                elif fault.values is not None:
                    example["values"] = [str(values[row]).replace("inf", "Infinity") for values in fault.values]
                entry["first"].append(example)
            entry["first"] = sorted(entry["first"], key=lambda example: example["place"])[:PLACES_KEPT]

    def checked(self, pieces: Iterable[pa.RecordBatch], labels: bool = False) -> Iterator[tuple[int, Batch, RowStatus]]:
        """Each batch, after the number of the chunk's rows that come before it."""
        is_text = "dialect" in self.table
        kept = self.table["kept"] if labels else []
        for batch in self.text_batches(pieces, kept) if is_text else self.typed_batches(pieces, kept):
            before = self.report["rows"]
            status = row_status(self.table["plan"], batch)
            self.count(batch, status)
            yield before, batch, status
        self.report["unknown"] = {style: sorted(texts) for style, texts in self.unknown.items()}


def cut_at_chunks(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[tuple[int, int], pa.RecordBatch]]:
    for batch in batches:
        keys, starts = np.asarray(batch.column("key")), np.asarray(batch.column("start"))
        borders = np.flatnonzero((np.diff(keys) != 0) | (np.diff(starts) != 0)) + 1
        for first, end in zip([0, *borders], [*borders, batch.num_rows]):
            if end > first:
                yield (int(keys[first]), int(starts[first])), batch.slice(first, end - first)


def chunks_of(
    job: Json, files: dict[int, int], batches: Iterable[pa.RecordBatch]
) -> Iterator[tuple[Chunk, Iterator[pa.RecordBatch]]]:
    """`files` gives the index of the file that each key stands for."""
    if "marker" in job and not os.path.exists(job["marker"]):
        raise Refusal(
            "An executor cannot see the folder for --labels. Give one that all nodes share, as on S3 or HDFS."
        )
    for (key, start), pieces in groupby(cut_at_chunks(batches), lambda cut: cut[0]):
        if key not in files:
            raise Refusal("Spark gave rows of a file that was not asked for. This is a fault in geocluster.")
        yield Chunk(job, files[key], start), (piece for _, piece in pieces)

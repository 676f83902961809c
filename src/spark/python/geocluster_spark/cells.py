"""A batch's cells as the values that the local engine reads.

Only plain spellings are parsed here. Any other is reported to the command, whose own parsers say what it means; if
that is anything but "unreadable", the input is read again with the answer in hand.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from . import Json
from .arrays import Flags, Floats, decimals, floats_of
from .lists import Lists, number_lists
from .points import geometry_points, plain_points
from .times import DAY_MS, plain_times

# No parser makes anything of other text, so there is no need to ask.
MAY_BE_VALUE = re.compile(r"[0-9\x7f-\U0010ffff]|inf|empty", re.IGNORECASE)
LONGEST_VALUE = 400


@dataclass
class Numbers:
    values: Floats
    # The cell held something, but no value.
    unreadable: Flags


def as_text(cells: pa.Array) -> pa.Array:
    if pa.types.is_floating(cells.type):
        # Arrow would write 20160101000000 with an exponent.
        whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**53))
        digits = pc.if_else(whole, cells, 0).cast(pa.int64(), safe=False).cast(pa.string())
        cells = pc.if_else(whole, digits, cells.cast(pa.string()))
    return cells.cast(pa.string()).fill_null("")


def typed_values(cells: pa.Array, reading: str, name: str) -> Floats | None:
    """The values of a column whose type settles them."""
    kind, types = cells.type, pa.types
    if reading.startswith("point"):
        is_geometry = types.is_binary(kind) or types.is_struct(kind)
        return geometry_points(cells, name)[reading == "point-longitude"] if is_geometry else None
    if reading == "time":
        if types.is_date32(kind):
            return floats_of(cells.cast(pa.int32())) * DAY_MS
        if types.is_timestamp(kind):
            microseconds = np.asarray(cells.cast(pa.int64()).fill_null(0))
            return np.where(np.asarray(cells.is_null()), np.nan, microseconds // 1000)
        return None
    is_number = types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind)
    return floats_of(cells) if is_number else None


def plain_values(cells: pa.Array, style: Json) -> Floats:
    reading = style["as"]
    if reading == "time":
        return plain_times(cells, style.get("timeUnit"))
    if reading.startswith("point"):
        return plain_points(cells, style.get("pointOrder") == "lonlat")[reading == "point-longitude"]
    return decimals(cells, style.get("decimal", ".") if reading == "number" else ".,")


@dataclass
class Batch:
    job: Json
    table: Json
    # Each row's line, or its number in a Parquet file, from 0 at the start of the chunk.
    places: NDArray[np.int64]
    columns: dict[str, pa.Array]
    # The chunk's spellings that the job does not know, by style.
    unknown: dict[int, set[str]]
    # Rows that are broken as a whole, by what the command calls them: their number of fields, or "totals".
    malformed: dict[str, Flags] = field(default_factory=dict)
    parsed: dict[int, Numbers] = field(default_factory=dict)
    split: dict[int, Lists] = field(default_factory=dict)

    @property
    def length(self) -> int:
        return len(self.places)

    def column(self, request: int) -> pa.Array:
        return self.columns[f"f{self.table['plan']['requests'][request]['field']}"]

    def text(self, request: int) -> pa.Array:
        return as_text(self.column(request))

    def is_missing(self, text: str) -> bool:
        return text.strip().lower() in self.job["missing"]

    def numbers(self, request: int) -> Numbers:
        if request not in self.parsed:
            self.parsed[request] = self.parse(request)
        return self.parsed[request]

    def lists(self, request: int, length: int) -> Lists:
        if request not in self.split:
            self.split[request] = number_lists(self.column(request), length, self.is_missing)
        return self.split[request]

    def parse(self, request: int) -> Numbers:
        index = self.table["styles"][request]
        style = self.job["styles"][index]
        unreadable = np.zeros(self.length, bool)
        typed = typed_values(self.column(request), style["as"], self.table["plan"]["names"][request])
        if typed is not None:
            return Numbers(typed, unreadable)
        cells = self.text(request)
        values = plain_values(cells, style)
        odd = np.flatnonzero(np.isnan(values))
        if len(odd) > 0:
            spellings = cells.take(odd).dictionary_encode()
            meanings = [self.meaning(index, text) for text in spellings.dictionary.to_pylist()]
            picks = np.asarray(spellings.indices)
            values = values.copy()
            values[odd] = np.array([np.nan if meaning is None else meaning for meaning in meanings])[picks]
            unreadable[odd] = np.array([meaning is None for meaning in meanings])[picks]
        return Numbers(values, unreadable)

    def meaning(self, style: int, text: str) -> float | None:
        """NaN when the text says "missing", and None when it is unreadable."""
        if self.is_missing(text):
            return np.nan
        known = self.job["styles"][style]["spellings"].get(text)
        if known is not None:
            return float(known)
        unknown = self.unknown.setdefault(style, set())
        if len(unknown) <= self.job["mostSpellings"] and len(text) <= LONGEST_VALUE and MAY_BE_VALUE.search(text):
            unknown.add(text)
        return None

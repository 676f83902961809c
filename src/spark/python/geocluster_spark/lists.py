"""A column of lists of numbers as a column for each element, as in src/table/number-lists.ts."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .arrays import Flags, Floats, flags_of, floats_of


@dataclass
class Lists:
    # One row for each element. NaN where a cell is not `whole`.
    elements: Floats
    # The cell is a list of the wanted length.
    whole: Flags
    absent: Flags


DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
NO_NUMBER = ("null", "nan", "none")


def parsed(text: str) -> list[float | None] | None:
    text = text.strip()
    if text[:1] + text[-1:] not in ("[]", "{}"):
        return None
    inner = text[1:-1]
    items = [item.strip() for item in inner.split("," if "," in inner else None)]
    if not all(DECIMAL.fullmatch(item) or item.lower() in NO_NUMBER for item in items):
        return None
    return [None if item.lower() in NO_NUMBER else float(item) for item in items]


def number_lists(cells: pa.Array, length: int, is_missing: Callable[[str], bool]) -> Lists:
    if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
        texts = cells.fill_null("").to_pylist()
        absent = np.array([is_missing(text) for text in texts], bool)
        cells = pa.array([parsed(text) for text in texts], pa.list_(pa.float64()))
    else:
        absent = flags_of(cells.is_null())
    whole = flags_of(pc.equal(pc.list_value_length(cells), length).fill_null(False))
    elements = np.full((length, len(cells)), np.nan)
    elements[:, whole] = floats_of(cells.filter(whole).flatten()).reshape(-1, length).T
    return Lists(elements, whole, absent)

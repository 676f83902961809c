"""Between Arrow's arrays and NumPy's."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from . import kernel

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

SPACES_AND_CONTROLS = "".join(map(chr, range(33)))


def flags_of(truths: pa.Array) -> Flags:
    return np.asarray(truths.fill_null(False))


def floats_of(numbers: pa.Array) -> Floats:
    return np.asarray(numbers.cast(pa.float64(), safe=False).fill_null(np.nan))


def layout_of(cells: pa.Array) -> tuple[NDArray[np.uint32], NDArray[np.uint8]]:
    """The offsets and bytes of a string or binary array."""
    _, offsets, data = cells.buffers()
    ends = np.frombuffer(offsets, np.uint32, len(cells) + 1, 4 * cells.offset)
    return ends, np.frombuffer(data or b"", np.uint8)


def strings_from(offsets: bytes, data: bytes) -> pa.Array:
    return pa.StringArray.from_buffers(len(offsets) // 4 - 1, pa.py_buffer(offsets), pa.py_buffer(data))


def trimmed(cells: pa.Array) -> pa.Array:
    return pc.ascii_trim(cells, SPACES_AND_CONTROLS)


def decimals(cells: pa.Array, marks: str = ".") -> Floats:
    """NaN where a cell is not a plain decimal with one of these marks."""
    return kernel.numbers(kernel.call("decimals", *layout_of(cells.fill_null("")), marks.encode())[0])


def groups_of(cells: pa.Array, pattern: str) -> dict[str, pa.Array]:
    """Each named group's text: empty where it took no part, and null where the pattern does not match."""
    found = pc.extract_regex(cells, pattern)
    return {field.name: group for field, group in zip(found.type, found.flatten())}

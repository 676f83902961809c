"""The one request that an executor builds, `assign`. All others pass through as the command wrote them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import Refusal

PROTOCOL_VERSION = 2
HEADER = [PROTOCOL_VERSION, len("assign"), *b"assign"]
MISMATCH = "A Spark node has files from another version of geocluster. Build or install it again."

Numbers = NDArray[np.float64]


class Assignment(NamedTuple):
    labels: NDArray[np.int32]
    distances: Numbers


def assign_request(without_columns: Numbers, columns: Sequence[Numbers]) -> Numbers:
    """`columns` is the request's last field, so the given request ends in their count, 0."""
    if without_columns[: len(HEADER)].tolist() != HEADER or without_columns[-1] != 0:
        raise Refusal(MISMATCH)
    lists = (part for column in columns for part in ([len(column)], column))
    return np.concatenate([without_columns[:-1], [len(columns)], *lists])


def split_list(numbers: Numbers) -> tuple[Numbers, Numbers]:
    """The list that the numbers start with, and the rest."""
    if len(numbers) == 0 or not 0 <= numbers[0] < len(numbers):
        raise Refusal(MISMATCH)
    end = 1 + int(numbers[0])
    return numbers[1:end], numbers[end:]


def read_assignment(reply: Numbers) -> Assignment:
    labels, rest = split_list(reply)
    distances, rest = split_list(rest)
    if len(rest) > 0:
        raise Refusal(MISMATCH)
    return Assignment(labels.astype(np.int32), distances)

"""crates/ffi through ctypes."""

from __future__ import annotations

import ctypes
import os
import platform
import sys
from collections.abc import Sequence
from ctypes import c_bool, c_size_t, c_ssize_t, c_uint8, c_void_p
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import Json, Refusal
from .protocol import Assignment, assign_request, read_assignment

SINK = ctypes.CFUNCTYPE(None, c_void_p, c_size_t)
# Python's names for processors, and Node's.
PROCESSORS = {"x86_64": "x64", "aarch64": "arm64"}


class Slice(ctypes.Structure):
    _fields_ = (("start", c_void_p), ("length", c_size_t))

    @staticmethod
    def of(items: NDArray[Any] | bytes) -> Slice:
        array = (
            np.frombuffer(items, np.uint8) if isinstance(items, bytes) else np.require(items, requirements=["C", "A"])
        )
        made = Slice(array.ctypes.data, array.size)
        made.owner = array
        return made


class Piece(ctypes.Structure):
    _fields_ = (("values", Slice), ("weights", Slice), ("source_rows", Slice))


class Syntax(ctypes.Structure):
    _fields_ = (
        ("delimiter", Slice),
        ("header", Slice),
        ("delimiter_at", c_ssize_t),
        ("width", c_size_t),
        ("least_width", c_size_t),
        ("line_end", c_uint8),
        ("quoting", c_bool),
        ("backslash", c_bool),
        ("starts_with_value", c_bool),
        ("padded", c_bool),
    )


def shipped(name: str) -> str:
    from pyspark import SparkFiles

    return SparkFiles.get(name)


@cache
def library() -> ctypes.CDLL:
    system = f"{sys.platform}-{PROCESSORS.get(platform.machine(), platform.machine())}"
    path = os.path.abspath(shipped(f"geocluster-kernel.{system}.so"))
    if not os.path.exists(path):
        raise Refusal(f"A Spark node runs {system}, for which geocluster has no kernel. Build it on such a node.")
    try:
        return ctypes.CDLL(path)
    except OSError as error:
        raise Refusal(f"A Spark node cannot load the kernel ({error}). Build geocluster on such a node.") from None


def call(name: str, *arguments: NDArray[Any] | bytes | int | ctypes.Structure | c_void_p) -> list[bytes]:
    results: list[bytes] = []
    failures: list[BaseException] = []

    def keep(start: int, length: int) -> None:
        # ctypes would only print what a callback raises.
        try:
            results.append(ctypes.string_at(start, length))
        except BaseException as error:
            failures.append(error)

    def for_c(argument: NDArray[Any] | bytes | int | ctypes.Structure | c_void_p) -> object:
        if isinstance(argument, int):
            return c_size_t(argument)
        if isinstance(argument, c_void_p):
            return argument
        return ctypes.pointer(argument if isinstance(argument, ctypes.Structure) else Slice.of(argument))

    function = getattr(library(), f"geocluster_{name}")
    function.restype = c_bool
    succeeded = function(SINK(keep), *map(for_c, arguments))
    if failures:
        raise failures[0]
    if not succeeded:
        raise Refusal(results[-1].decode())
    return results


def numbers(packed: bytes) -> NDArray[np.float64]:
    return np.frombuffer(packed, np.float64)


def merge(request: bytes, a: bytes, b: bytes) -> bytes:
    return call("merge", numbers(request), a, b)[0]


def finish(request: bytes, merged: bytes) -> bytes:
    return call("finish", numbers(request), merged)[0]


def assign(head: bytes, columns: Sequence[NDArray[np.float64]]) -> Assignment:
    """`head` is an `assign` request with no columns."""
    return read_assignment(numbers(call("compute", assign_request(numbers(head), columns))[0]))


def curve_order(columns: NDArray[np.float64]) -> NDArray[np.uint32]:
    return np.frombuffer(call("curve_order", len(columns), columns)[0], np.uint32)


def rows(dialect: Json, text: bytes, start: int, fields: Sequence[int]) -> list[bytes]:
    delimiter, header = (dialect[name].encode() for name in ("delimiter", "headerLine"))
    shape = (dialect.get("delimiterAt", -1), dialect["width"], dialect["leastWidth"], ord(dialect["lineEnd"]))
    flags = (dialect[name] for name in ("quoting", "backslash", "startsWithValue", "padded"))
    syntax = Syntax(Slice.of(delimiter), Slice.of(header), *shape, *flags)
    return call("rows", syntax, text, start, np.array(fields, np.uintp))


class Shard:
    """The kernel's shard over pieces of (values, weights, source rows), which it borrows until it is closed."""

    def __init__(self, width: int, pieces: Sequence[Sequence[NDArray[Any]]]) -> None:
        self.borrowed = [[Slice.of(array) for array in piece] for piece in pieces]
        listed = (Piece * len(pieces))(*(Piece(*slices) for slices in self.borrowed))
        (address,) = call("open", width, Slice(ctypes.addressof(listed), len(pieces)))
        self.address = c_void_p.from_buffer_copy(address)

    def partial_result(self, request: bytes) -> bytes:
        return call("partial", self.address, numbers(request))[0]

    def close(self) -> None:
        call("close", self.address)

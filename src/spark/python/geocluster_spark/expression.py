"""Runs the trees of src/input/expression/tree.ts over a batch, with the meaning that evaluate.ts gives them."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import Json
from .arrays import Flags, Floats, flags_of, trimmed
from .cells import Batch
from .times import DAY_MS, midnight

# A truth is a float: in this order `and` is the least, `or` the greatest, and `not` the mirror image.
FALSE, UNKNOWN, TRUE = 0.0, 0.5, 1.0
HOUR_MS = 3_600_000
# JavaScript's dates end here.
LAST_MS = 8.64e15


def power(base: Floats, exponent: Floats) -> Floats:
    undefined = np.isnan(base) | np.isnan(exponent) | ((abs(base) == 1) & np.isinf(exponent))
    return np.where(undefined, np.nan, np.power(base, exponent))


def coalesce(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)


def round_half_away(values: Floats) -> Floats:
    whole = np.trunc(values)
    return np.where(abs(values - whole) >= 0.5, whole + np.sign(values), whole)


def of_date(part: str) -> Callable[[Floats], Floats]:
    def apply(times: Floats) -> Floats:
        known = abs(times) <= LAST_MS
        days = np.floor(np.where(known, times, 0) / DAY_MS).astype(np.int64).astype("M8[D]")
        months = days.astype("M8[M]")
        if part == "day":
            return np.where(known, (days - months).astype(float) + 1, np.nan)
        count = months.astype(float)
        return np.where(known, count % 12 + 1 if part == "month" else count // 12 + 1970, np.nan)

    return apply


def day_of_year(year: Floats, month: Floats, day: Floats) -> Floats:
    # The calendar repeats every 400 years.
    like = np.where(year == np.floor(year), year % 400 + 2000, np.nan)
    first = np.ones_like(like)
    return (midnight(like, month, day) - midnight(like, first, first)) / DAY_MS + 1


def minute_of_day(clock: Floats) -> Floats:
    hours = np.floor(clock / 100)
    minutes = clock - hours * 100
    valid = (clock >= 0) & (clock <= 2400) & (minutes < 60) & (clock == np.floor(clock))
    return np.where(valid, hours * 60 + minutes, np.nan)


OPERATIONS: dict[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": lambda a, b: np.where(b == 0, np.nan, a / b),
    "%": np.fmod,
    "^": power,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": round_half_away,
    "min": np.minimum,
    "max": np.maximum,
    "coalesce": coalesce,
    "year": of_date("year"),
    "month": of_date("month"),
    "day": of_date("day"),
    "hour": lambda times: np.floor(times / HOUR_MS) - np.floor(times / DAY_MS) * 24,
    "day_of_year": day_of_year,
    "minute_of_day": minute_of_day,
}

COMPARISONS = {
    "=": (operator.eq, pc.equal),
    "!=": (operator.ne, pc.not_equal),
    "<": (operator.lt, pc.less),
    "<=": (operator.le, pc.less_equal),
    ">": (operator.gt, pc.greater),
    ">=": (operator.ge, pc.greater_equal),
}


def numeric_requests(tree: Json) -> list[int]:
    if tree["kind"] == "column":
        return [tree["request"]]
    return list(dict.fromkeys(request for part in tree.get("parts", []) for request in numeric_requests(part)))


def quantity(tree: Json, batch: Batch) -> Floats:
    kind = tree["kind"]
    if kind == "constant":
        return np.full(batch.length, float(tree["value"]))
    if kind == "column":
        return batch.numbers(tree["request"]).values
    if kind == "element":
        return np.asarray(batch.lists(tree["request"], tree["length"]).elements[tree["index"]])
    if kind == "indicator":
        truth = condition(tree["parts"][0], batch)
        return np.where(truth == UNKNOWN, np.nan, truth)
    parts = [quantity(part, batch) for part in tree["parts"]]
    with np.errstate(all="ignore"):
        return OPERATIONS[tree["operator" if kind == "arithmetic" else "name"]](*parts)


def text_test(tree: Json, batch: Batch) -> Flags:
    cells = trimmed(batch.text(tree["request"]))
    if tree["kind"] == "missing-text":
        spellings = cells.dictionary_encode()
        missing = np.array([batch.is_missing(text) for text in spellings.dictionary.to_pylist()], bool)
        return np.take(missing, np.asarray(spellings.indices))
    if tree["kind"] == "in-text":
        return flags_of(pc.is_in(cells, value_set=trimmed(pa.array(tree["list"], pa.string()))))
    other = tree["other"]
    against = trimmed(pa.scalar(other) if isinstance(other, str) else batch.text(other))
    return flags_of(COMPARISONS[tree["operator"]][1](cells, against))


def condition(tree: Json, batch: Batch) -> Floats:
    kind = tree["kind"]
    if kind in ("and", "or"):
        join: Callable[[Floats, Floats], Floats] = np.minimum if kind == "and" else np.maximum
        return reduce(join, (condition(part, batch) for part in tree["parts"]))
    if kind == "not":
        return TRUE - condition(tree["parts"][0], batch)
    if "request" in tree:
        return text_test(tree, batch).astype(float)
    a, *others = (quantity(part, batch) for part in tree["parts"])
    if kind == "missing":
        return np.where(np.isnan(a), TRUE, FALSE)
    if kind == "in":
        return np.where(np.isnan(a), UNKNOWN, np.isin(a, [float(value) for value in tree["list"]]))
    (b,) = others
    return np.where(np.isnan(a) | np.isnan(b), UNKNOWN, COMPARISONS[tree["operator"]][0](a, b))

"""The calendar, for whole columns. A time is milliseconds since 1970 in UTC, and NaN where there is none."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .arrays import Floats, decimals, flags_of, floats_of, groups_of

DAY_MS = 86_400_000
ISO = (
    r"^(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?:[T :](?P<hour>\d\d):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:(?P<fraction>\.\d{1,3})\d*)?)?"
    r"(?:Z|(?P<sign>[-+])(?P<zone_hour>0\d|1[0-7]):(?P<zone_minute>[0-5]\d))?)?$"
)


def midnight(year: Floats, month: Floats, day: Floats) -> Floats:
    valid = (year >= 1) & np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = ((months + later).astype("M8[M]").astype("M8[D]").astype(float) for later in (0, 1))
    return np.where(valid & (day <= following - first), (first + day - 1) * DAY_MS, np.nan)


def clock(hour: Floats, minute: Floats, second: Floats) -> Floats:
    return np.where((hour < 24) & (minute < 60) & (second < 60), ((hour * 60 + minute) * 60 + second) * 1000, np.nan)


def from_digits(cells: pa.Array, unit: str | None) -> Floats:
    """YYYYMMDDhhmmss, and Unix time in seconds or milliseconds, where the column's unit allows them."""
    digits = np.where(flags_of(pc.ascii_is_decimal(cells)), floats_of(pc.binary_length(cells)), 0)
    number = np.where((digits > 0) & (digits <= 14), decimals(cells), 0)
    year = np.floor(number / 1e10)
    month, day, hour, minute, second = (np.floor(number / 10**place) % 100 for place in (8, 6, 4, 2, 0))
    packed = midnight(year, month, day) + clock(hour, minute, second)
    forms = [(digits == 14) & (year >= 1800) & (year < 2200), digits == 13, np.isin(digits, (9, 10))]
    units = [(None, "packed"), (None, "ms", "s-or-ms"), (None, "s", "s-or-ms")]
    forms = [form & (unit in allowed) for form, allowed in zip(forms, units)]
    return np.select(forms, [packed, number, number * 1000], np.nan)


def from_iso(cells: pa.Array) -> Floats:
    groups = groups_of(cells, ISO)
    part = {name: np.nan_to_num(decimals(group)) for name, group in groups.items()}
    zone = np.where(flags_of(pc.equal(groups["sign"], "-")), -60_000, 60_000) * (
        part["zone_hour"] * 60 + part["zone_minute"]
    )
    whole = midnight(part["year"], part["month"], part["day"]) + clock(part["hour"], part["minute"], part["second"])
    return np.asarray(whole + np.round(part["fraction"] * 1000) - zone)


def plain_times(cells: pa.Array, unit: str | None) -> Floats:
    times = from_digits(cells, unit)
    return np.where(np.isnan(times), from_iso(cells), times) if np.isnan(times).any() else times

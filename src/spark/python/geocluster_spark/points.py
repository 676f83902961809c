"""Positions that lie in one column, as (latitudes, longitudes)."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import Refusal
from .arrays import Floats, decimals, flags_of, floats_of, groups_of, layout_of

WKT = r"^POINT ?\((?P<x>[^ ]+) (?P<y>[^ ]+)\)$"
PAIR = r"^(?P<open>\(?)(?P<first>[^,() ]+), ?(?P<second>[^,() ]+)(?P<close>\)?)$"
WKB_POINTS = (1, 1001, 2001, 3001)
WKB_BYTES = 21


def plain_points(cells: pa.Array, lon_first: bool) -> tuple[Floats, Floats]:
    wkt, pair = groups_of(cells, WKT), groups_of(cells, PAIR)
    first, second = decimals(pair["first"]), decimals(pair["second"])
    is_pair = flags_of(pc.equal(pc.binary_length(pair["open"]), pc.binary_length(pair["close"])))
    lats = np.where(is_pair, second if lon_first else first, decimals(wkt["y"]))
    lons = np.where(is_pair, first if lon_first else second, decimals(wkt["x"]))
    either_missing = np.isnan(lats) | np.isnan(lons)
    return np.where(either_missing, np.nan, lats), np.where(either_missing, np.nan, lons)


def geometry_points(cells: pa.Array, name: str) -> tuple[Floats, Floats]:
    if pa.types.is_struct(cells.type):
        axes = dict(zip((field.name for field in cells.type), cells.flatten()))
        return floats_of(axes["y"]), floats_of(axes["x"])
    ends, data = layout_of(cells.fill_null(b""))
    sizes = np.diff(ends)
    filled = sizes > 0
    refusal = Refusal(f"The column {name} holds geometries other than WKB points, which only the local engine reads.")
    if (sizes[filled] < WKB_BYTES).any():
        raise refusal
    heads = data[ends[:-1][filled, None] + np.arange(WKB_BYTES)]
    little, big = (heads.view(f"u1,{order}u4,{order}f8,{order}f8")[:, 0] for order in "<>")
    kinds, xs, ys = (np.where(heads[:, 0] == 1, little[part], big[part]) for part in ("f1", "f2", "f3"))
    if not np.isin(kinds, WKB_POINTS).all():
        raise refusal
    lats, lons = np.full((2, len(cells)), np.nan)
    lats[filled], lons[filled] = ys, xs
    return lats, lons

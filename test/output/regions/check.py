"""Prints, as JSON, what GeoPandas finds wrong with each regions file that the JSON on standard input lists."""

import json
import sys
from typing import Any

import geopandas
import numpy
import shapely


def faults(case: dict[str, Any]) -> list[str]:
    regions = geopandas.read_file(case["path"]).set_index("cluster").geometry
    shapes = regions.dropna().to_numpy()
    found = [reason for reason in shapely.is_valid_reason(shapes) if reason != "Valid Geometry"]
    if found:
        return found[:3]
    for part in shapely.get_parts(shapes):
        if not part.exterior.is_ccw or any(hole.is_ccw for hole in part.interiors):
            found.append("a ring is wound the wrong way")
    if (numpy.abs(shapely.get_coordinates(shapes)) > [180, 90]).any():
        found.append("a coordinate is out of range")

    points = numpy.array(case["points"], dtype=float)
    own = regions.loc[case["labels"]].to_numpy()
    shapely.prepare(own)
    # A pole, and a point on the antimeridian, can only lie on an edge, and have more than one name.
    on_edge = (numpy.abs(points) == [180, 90]).any(axis=1)
    outside = ~shapely.contains_xy(own, points[:, 0], points[:, 1]) & ~on_edge
    if case.get("touching"):
        outside &= ~shapely.intersects_xy(own, points[:, 0], points[:, 1])
    if outside.any():
        found.append(f"{outside.sum()} rows lie outside their region, such as {points[outside][0].tolist()}")

    if case["tiles"]:
        whole = shapely.union_all(shapes)
        boxes = sum(part.envelope.area for part in shapely.get_parts(whole))
        if abs(shapely.area(shapes).sum() / whole.area - 1) > 1e-9:
            found.append("cells overlap")
        if abs(boxes / whole.area - 1) > 1e-9:
            found.append("cells leave a gap")
    return found


print(json.dumps({case["name"]: found for case in json.load(sys.stdin) if (found := faults(case))}))

"""Decides each row's status and each rejected row's fault, in the order of src/input/rows/status.ts and faults.ts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from . import Json
from .arrays import Flags, Floats
from .cells import Batch
from .expression import TRUE, UNKNOWN, condition, numeric_requests, quantity


@dataclass
class RowStatus:
    points: list[Floats]
    weights: Floats | None
    used: Flags
    rejected: Flags
    zeros: int


@dataclass
class Fault:
    kind: str
    reason: str
    rows: Flags
    # What to show of a row: the text of this request, or these numbers.
    request: int | None = None
    values: list[Floats] | None = None


def is_latitude(values: Floats) -> Flags:
    return (values >= -90) & (values <= 90)


def is_longitude(values: Floats) -> Flags:
    return (values >= -180) & (values <= 360)


def is_weight(values: Floats) -> Flags:
    return (values >= 0) & (values < np.inf)


def usable(plan: Json, points: list[Floats]) -> list[Flags]:
    position = [] if "features" in plan else [is_latitude(points[0]), is_longitude(points[1])]
    return position + [np.isfinite(values) for values in points[len(position) :]]


def zero_vectors(plan: Json, points: list[Floats]) -> Flags:
    """The rows that have no direction, where the distance needs one."""
    zero = np.full(len(points[0]), "distance" in plan["recipe"])
    for values in points:
        if not zero.any():
            break
        zero &= values == 0
    return zero


def inside(box: list[float], lats: Floats, lons: Floats) -> Flags:
    west, south, east, north = box
    lons = np.where(lons > 180, lons - 360, lons)
    across = (lons >= west) & (lons <= east) if west <= east else (lons >= west) | (lons <= east)
    if 180 in (abs(west), abs(east)):
        across |= abs(lons) == 180
    return across & (lats >= south) & (lats <= north)


def row_status(plan: Json, batch: Batch) -> RowStatus:
    used = np.ones(batch.length, bool)
    rejected = np.zeros(batch.length, bool)

    def reject(rows: Flags) -> None:
        rejected[used & rows] = True
        used[rows] = False

    for rows in batch.malformed.values():
        reject(rows)
    if "drop" in plan:
        used &= condition(plan["drop"], batch) != TRUE
    if "where" in plan:
        truth = condition(plan["where"], batch)
        for request in numeric_requests(plan["where"]):
            reject((truth == UNKNOWN) & batch.numbers(request).unreadable)
        used &= truth == TRUE

    positions = [quantity(value["tree"], batch) for value in plan.get("position", {}).get("values", [])]
    points = [quantity(value["tree"], batch) for value in plan.get("features", [])] or positions
    points = points + [quantity(value["tree"], batch) for value in plan.get("attributes", [])]
    for passes in usable(plan, points):
        reject(~passes)
    reject(zero_vectors(plan, points))
    if "bbox" in plan:
        used &= inside(plan["bbox"], *positions)
    at_zero = (positions[0] == 0) & (positions[1] == 0) if positions else np.zeros(batch.length, bool)
    if plan["dropZero"]:
        used &= ~at_zero
    weights = quantity(plan["weight"]["tree"], batch) if "weight" in plan else None
    if weights is not None:
        reject(~is_weight(weights))
    return RowStatus(points, weights, used, rejected, 0 if "features" in plan else int((used & at_zero).sum()))


def unreadable_in(plan: Json, batch: Batch, tree: Json, rows: Flags) -> Iterator[Fault]:
    for request in numeric_requests(tree):
        name = plan["names"][request]
        yield Fault("unreadable", f"unreadable {name}", rows & batch.numbers(request).unreadable, request)


def faults_of_values(plan: Json, batch: Batch, parts: list[tuple[Json, Floats, Flags]]) -> Iterator[Fault]:
    missing = []
    for value, values, passes in parts:
        if passes.all():
            continue
        inputs = {request: batch.numbers(request).values for request in numeric_requests(value["tree"])}
        complete = ~passes
        for request, column in inputs.items():
            complete = complete & ~np.isnan(column)
            missing.append(Fault("missing", f"missing {plan['names'][request]}", ~passes & np.isnan(column)))
        reason = f"{value['name']} out of range"
        yield Fault("range", reason, complete & np.isnan(values), values=list(inputs.values()))
        yield Fault("range", reason, complete, values=[values])
        yield from unreadable_in(plan, batch, value["tree"], ~passes)
    yield from missing


def faults_of_list(plan: Json, batch: Batch, tree: Json) -> Iterator[Fault]:
    request, length = tree["request"], tree["length"]
    name, lists = plan["names"][request], batch.lists(request, length)
    yield Fault("missing", f"missing {name}", lists.absent)
    yield Fault("range", f"{name} is not a list of {length:,} number{'' if length == 1 else 's'}", ~lists.whole)
    yield Fault("missing", f"missing element of {name}", np.asarray(np.isnan(lists.elements).any(axis=0)))


def possible_faults(plan: Json, batch: Batch, status: RowStatus) -> Iterator[Fault]:
    """A row may have several; the first is the one that counts."""
    for reason, rows in batch.malformed.items():
        yield Fault("malformed", reason, rows)
    wanted = (plan.get("features") or plan["position"]["values"]) + plan.get("attributes", [])
    for value in wanted:
        if value["tree"]["kind"] == "element" and value["tree"]["index"] == 0:
            yield from faults_of_list(plan, batch, value["tree"])
    parts = list(zip(wanted, status.points, usable(plan, status.points)))
    main = len(parts) - len(plan.get("attributes", []))
    for fault in faults_of_values(plan, batch, parts[:main]):
        if fault.kind == "range" and "features" not in plan:
            lats, lons = status.points[:2]
            huge = (np.maximum(abs(lats), abs(lons)) > 1000) & (lats != lons)
            yield Fault(
                "swapped", fault.reason, fault.rows & is_latitude(lons) & is_longitude(lats), values=fault.values
            )
            yield Fault("not-degrees", fault.reason, fault.rows & huge, values=fault.values)
        yield fault
    yield from faults_of_values(plan, batch, parts[main:])
    yield Fault("missing", "all zeros, which has no cosine", zero_vectors(plan, status.points))
    if status.weights is not None:
        yield Fault("range", "negative weight", status.weights < 0, values=[status.weights])
        weight = {**plan["weight"], "name": "weight"}
        yield from faults_of_values(plan, batch, [(weight, status.weights, is_weight(status.weights))])
    if "where" in plan:
        yield from unreadable_in(plan, batch, plan["where"], status.rejected)


def faults(plan: Json, batch: Batch, status: RowStatus) -> Iterator[Fault]:
    """Each rejected row is in exactly one of these."""
    unexplained = status.rejected
    for fault in possible_faults(plan, batch, status) if unexplained.any() else ():
        fault.rows = fault.rows & unexplained
        if fault.rows.any():
            unexplained = unexplained & ~fault.rows
            yield fault

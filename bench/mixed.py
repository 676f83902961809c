"""The data and the peer of the mixed suite: `mixed.py make KIND ROWS OUTPUT`, or `mixed.py fit JOB` with a JSON job."""

import json
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import polars as pl
from points import unit_vectors

Matrix = npt.NDArray[np.float64]
GROUPS = 40
VALUES = 20
EMBEDDING = 128


def overlapping(rng: np.random.Generator, group: npt.NDArray[np.int64], width: int) -> Matrix:
    centers, spreads = rng.uniform(0.3, 0.7, (GROUPS, width)), rng.uniform(0.05, 0.2, (GROUPS, width))
    values: Matrix = centers[group] + spreads[group] * rng.normal(size=(len(group), width))
    return values


def make(kind: str, rows: int) -> pl.DataFrame:
    """Forty overlapping groups of uneven size, on which Lloyd keeps moving for a long time."""
    rng = np.random.default_rng(0)
    group = rng.choice(GROUPS, rows, p=rng.dirichlet(np.full(GROUPS, 2.0)))
    if kind == "vectors":
        # Lengths differ a little, so that both distances find the same groups and do comparable work.
        values = (overlapping(rng, group, EMBEDDING) - 0.5) * rng.uniform(0.8, 1.25, (rows, 1))
        return pl.DataFrame({f"c{at + 1}": values[:, at] for at in range(EMBEDDING)})
    values = overlapping(rng, group, 6)
    if kind == "attributes":
        position = {"lat": (18 + 40 * values[:, 0]).clip(-90, 90).round(5), "lon": (90 * values[:, 1] - 140).round(5)}
        position["lon"] = position["lon"].clip(-180, 180)
        return pl.DataFrame(position | {f"c{at + 1}": (10**at * values[:, 2 + at]).round(6) for at in range(4)})
    columns: dict[str, Any] = {f"c{at + 1}": values[:, at].round(6) for at in range(6)}
    for at in range(3):
        # Each group has its usual value, which half of its rows hold.
        value = np.where(rng.random(rows) < 0.5, rng.permutation(GROUPS)[group] % VALUES, rng.integers(0, VALUES, rows))
        columns[f"t{at + 1}"] = pl.Series([f"V{code:02}" for code in range(VALUES)]).gather(value)
    return pl.DataFrame(columns)


def by_hand(table: pl.DataFrame, job: dict[str, Any]) -> tuple[Matrix, Matrix]:
    """The columns as axes, and what each axis is multiplied by."""
    numbers = table.select(job["numbers"]).to_numpy()
    factors = 1 / numbers.std(axis=0)
    if not job["categories"]:
        xyz = unit_vectors(table.select("lat", "lon").to_numpy())
        of_position = np.full(3, np.sqrt(0.5 / xyz.var(axis=0).sum()))
        return np.hstack([xyz, numbers]), np.hstack([of_position, factors * np.sqrt(0.5 / len(factors))])
    dummies = table.select(job["categories"]).to_dummies()
    flags = dummies.select(sorted(dummies.columns)).to_numpy()
    return np.hstack([numbers, flags]), np.hstack([factors, np.full(flags.shape[1], np.sqrt(0.5))])


def axes_of(cluster: dict[str, Any]) -> list[float]:
    if "xyz" in cluster:
        return [*cluster["xyz"], *cluster["center"][2:]]
    shares = cluster["categories"].values()
    return [*cluster["center"], *(own.get(f"V{code:02}", 0) for own in shares for code in range(VALUES))]


def fit(job: dict[str, Any]) -> dict[str, Any]:
    from sklearn.cluster import KMeans

    began = time.perf_counter()
    axes, factors = by_hand(pl.read_ipc(job["input"]), job)
    points = np.multiply(axes, factors, order="C")
    preparing = time.perf_counter() - began
    del axes
    start, ours = (np.array([axes_of(cluster) for cluster in job[name]]) * factors for name in ("start", "ours"))
    found = {}
    for algorithm in ("lloyd", "elkan"):
        times: list[float] = []
        while len(times) < job["runs"] and sum(times) < job["patience"]:
            options = {"n_init": 1, "max_iter": job["iterations"], "tol": 0, "copy_x": False, "algorithm": algorithm}
            began = time.perf_counter()
            model = KMeans(len(start), init=start, **options).fit(points)
            times.append(time.perf_counter() - began)
        apart = float(np.abs(model.cluster_centers_ - ours).max())
        found[algorithm] = {"seconds": min(times), "iterations": model.n_iter_, "sse": model.inertia_, "apart": apart}
    return {"version": version("scikit-learn"), "preparing": preparing, "fits": found}


if __name__ == "__main__":
    if sys.argv[1] == "fit":
        print(json.dumps(fit(json.loads(sys.argv[2]))))
    else:
        partial = Path(f"{sys.argv[4]}.partial")
        make(sys.argv[2], int(sys.argv[3])).write_ipc(partial, compression="uncompressed")
        partial.replace(sys.argv[4])

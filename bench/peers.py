"""Times a peer's fit call: `peers.py JOB` reads a JSON job from that file and prints a JSON result."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from points import EARTH_RADIUS_KM, read_points, unit_vectors

Matrix = npt.NDArray[np.float64]
# Gives the centres, and the iterations if the peer tells them.
Fit = Callable[[], tuple[Matrix, Any]]


@dataclass
class Work:
    points: Matrix
    k: int
    start: Matrix
    iterations: int
    setting: str


def lloyd(kmeans: Any, work: Work) -> Fit:
    def fit() -> tuple[Matrix, Any]:
        options = {"n_init": 1, "max_iter": work.iterations, "tol": 0, "copy_x": False, "algorithm": work.setting}
        model = kmeans(work.k, init=work.start, **options).fit(work.points)
        return model.cluster_centers_, int(model.n_iter_)

    return fit


def scikit_learn(work: Work) -> Fit:
    from sklearn.cluster import KMeans

    return lloyd(KMeans, work)


def intelex(work: Work) -> Fit:
    from sklearnex.cluster import KMeans

    return lloyd(KMeans, work)


def faiss_on_all_rows(work: Work) -> Fit:
    import faiss

    single, start = work.points.astype(np.float32), work.start.astype(np.float32)

    def fit() -> tuple[Matrix, Any]:
        rows, dims = single.shape
        model = faiss.Kmeans(dims, work.k, niter=work.iterations, max_points_per_centroid=rows // work.k + 1)
        model.train(single, init_centroids=start)
        return model.centroids.astype(np.float64), len(model.iteration_stats)

    return fit


def super_kmeans(work: Work) -> Fit:
    """Plain Lloyd iterations on all rows, from a start of its own."""
    from superkmeans import SuperKMeans

    single = work.points.astype(np.float32)

    def fit() -> tuple[Matrix, Any]:
        rows, dims = single.shape
        all_rows = {"sampling_fraction": 1.0, "max_points_per_cluster": rows}
        model = SuperKMeans(
            work.k, dims, hierarchical=False, iters=work.iterations, early_termination=False, **all_rows
        )
        return model.train(single).astype(np.float64), len(model.iteration_stats)

    return fit


def mlpack_method(work: Work) -> Fit:
    import mlpack

    def fit() -> tuple[Matrix, Any]:
        options = {"max_iterations": work.iterations, "labels_only": True, "allow_empty_clusters": True}
        # The result shares the memory of the start, which must outlive it.
        start = work.start.copy()
        found = mlpack.kmeans(work.k, work.points, work.setting, initial_centroids=start, **options)
        return np.array(found["centroid"]), None

    return fit


def scikit_learn_default(work: Work) -> Fit:
    from sklearn.cluster import KMeans

    def fit() -> tuple[Matrix, Any]:
        model = KMeans(work.k, random_state=0, copy_x=False).fit(work.points)
        return model.cluster_centers_, int(model.n_iter_)

    return fit


def breathing(work: Work) -> Fit:
    from bkmeans import BKMeans

    return lambda: (BKMeans(n_clusters=work.k, random_state=0).fit(work.points).cluster_centers_, None)


PEERS: dict[str, tuple[str, Callable[[Work], Fit]]] = {
    "scikit-learn": ("scikit-learn", scikit_learn),
    "scikit-learn defaults": ("scikit-learn", scikit_learn_default),
    "scikit-learn-intelex": ("scikit-learn-intelex", intelex),
    "FAISS": ("faiss-cpu", faiss_on_all_rows),
    "SuperKMeans": ("superkmeans", super_kmeans),
    "mlpack": ("mlpack", mlpack_method),
    "bkmeans": ("bkmeans", breathing),
}


def cost(points: Matrix, centers: Matrix, arcs: bool) -> float:
    """One measure for every peer: squared straight lines, or squared arcs from centres lifted to the surface."""
    from sklearn.metrics import pairwise_distances_argmin_min

    if arcs:
        centers = EARTH_RADIUS_KM * centers / np.linalg.norm(centers, axis=1, keepdims=True)
    _, distances = pairwise_distances_argmin_min(points, centers)
    if arcs:
        distances = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(distances / (2 * EARTH_RADIUS_KM), 1))
    return float(distances @ distances)


def main(job: dict[str, Any]) -> None:
    points = read_points(job["input"], job["positions"])
    start = np.array(job.get("start", []), dtype=np.float64)
    if job["positions"] and len(start) > 0:
        start = unit_vectors(start)
    package, prepare = PEERS[job["peer"]]
    fits = []
    for k in job["ks"]:
        fit = prepare(Work(points, k, start, job.get("iterations", 0), job.get("setting", "")))
        times: list[float] = []
        # The best of up to `runs`, as for geocluster, but a slow peer is not repeated.
        while len(times) < job["runs"] and sum(times) < job["patience"]:
            began = time.perf_counter()
            centers, iterations = fit()
            times.append(time.perf_counter() - began)
        found = {"k": k, "seconds": min(times), "iterations": iterations, "centers": centers.tolist()}
        fits.append({**found, "cost": cost(points, centers, job.get("arcs", False))})
    print(json.dumps({"version": version(package), "fits": fits}))


if __name__ == "__main__":
    main(json.loads(Path(sys.argv[1]).read_text()))

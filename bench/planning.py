"""The peers of the planning suite. Prints the seconds of the fit, without imports or reading, and its cost."""

import json
import sys
import time

import numpy as np
from points import EARTH_RADIUS_KM, read_points


def balanced(path: str, k: int) -> tuple[float, float]:
    """One start of k-means-constrained on unit vectors. The cost is in squared arcs, as geocluster's is."""
    from k_means_constrained import KMeansConstrained

    points = read_points(path, True) / EARTH_RADIUS_KM
    began = time.perf_counter()
    sizes = {"size_min": len(points) // k, "size_max": -(-len(points) // k)}
    fit = KMeansConstrained(n_clusters=k, n_init=1, random_state=0, **sizes).fit(points)
    seconds = time.perf_counter() - began
    centers = fit.cluster_centers_ / np.linalg.norm(fit.cluster_centers_, axis=1, keepdims=True)
    arcs = 2 * EARTH_RADIUS_KM * np.arcsin(np.linalg.norm(points - centers[fit.labels_], axis=1) / 2)
    return seconds, float((arcs**2).sum())


def medoids(path: str, k: int) -> tuple[float, float]:
    """FasterPAM, with the time to make its matrix of distances."""
    import kmedoids
    from scipy.spatial.distance import cdist

    points = read_points(path, False)
    began = time.perf_counter()
    fit = kmedoids.fasterpam(cdist(points, points), k, random_state=0)
    return time.perf_counter() - began, float(fit.loss)


if __name__ == "__main__":
    taken, cost = {"balanced": balanced, "medoids": medoids}[sys.argv[1]](sys.argv[2], int(sys.argv[3]))
    print(json.dumps({"seconds": taken, "cost": cost}))

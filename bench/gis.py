"""GIS files for the benchmarks, and the peers' seconds on them: python gis.py make|read|reproject ARGUMENTS"""

import sys
import time

import geopandas as gpd
import numpy as np
import pyproj

RUNS = 3


def best(work):
    seconds = []
    for _ in range(RUNS):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    print(min(seconds))


def make(path, rows, crs):
    """Points round 50 centres in the middle of the system's area, with three attributes."""
    random, rows = np.random.default_rng(0), int(rows)
    area = pyproj.CRS(crs).area_of_use
    centres = random.uniform(0.3, 0.7, (50, 2))
    east, north = (centres[random.integers(0, 50, rows)] + random.normal(0, 0.02, (rows, 2))).T
    lon, lat = area.west + east * (area.east - area.west), area.south + north * (area.north - area.south)
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    if path.endswith(".arrow"):
        gpd.pd.DataFrame({"x": x, "y": y}).to_feather(path, compression="uncompressed")
        return
    columns = {
        "shop": np.arange(rows),
        "sales": random.gamma(2, 50, rows),
        "kind": random.choice(["café", "bar"], rows),
    }
    gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(x, y), crs=crs).to_file(path, use_arrow=True)


def read(path):
    """GeoPandas' fastest way, for the same columns that geocluster needs. Its start-up is not counted."""
    best(lambda: gpd.read_file(path, use_arrow=True, columns=["sales"]))


def reproject(path, crs):
    table = gpd.pd.read_feather(path)
    x, y = table["x"].to_numpy(), table["y"].to_numpy()
    best(lambda: pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y))


if __name__ == "__main__":
    {"make": make, "read": read, "reproject": reproject}[sys.argv[1]](*sys.argv[2:])

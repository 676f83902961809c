"""MLlib's KMeans with the cosine distance, from a given start: `mixed_mllib.py INPUT.arrow START.json ITERATIONS`."""

import json
import sys
from pathlib import Path

import pyarrow as pa
from pyspark import SparkConf, SparkContext
from pyspark.mllib.clustering import KMeans, KMeansModel


def main(path: str, model: str, iterations: str) -> None:
    context = SparkContext("local[2]", conf=SparkConf().set("spark.ui.enabled", "false"))
    context.setLogLevel("ERROR")
    start = [cluster["center"] for cluster in json.loads(Path(model).read_text())["clusters"]]
    rows = context.parallelize(pa.ipc.open_file(path).read_pandas().to_numpy().tolist(), 2).cache()
    options = {"maxIterations": int(iterations), "epsilon": 0.0, "distanceMeasure": "cosine"}
    found = KMeans.train(rows, len(start), initialModel=KMeansModel(start), **options)
    print(json.dumps({"version": context.version, "centers": [center.tolist() for center in found.clusterCenters]}))
    context.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Clusters each list of slopes in a JSON file with Spark MLlib's k-means, at its defaults.

Prints the labels, and the milliseconds spent fitting: not starting Spark, loading the points or a first fit.
"""

import json
import sys
import time

from common import K
from pyspark.ml.clustering import KMeans
from pyspark.ml.linalg import Vectors
from spark_session import local_session

with open(sys.argv[1], encoding="utf-8") as file:
    months = json.load(file)

spark = local_session()
rows = [(month, Vectors.dense(slope)) for month, slopes in enumerate(months) for slope in slopes]
points = spark.createDataFrame(rows, ["month", "features"]).coalesce(1).cache()
kmeans = KMeans(k=K, seed=1)
kmeans.fit(points.where(points.month == 0))

start = time.perf_counter()
models = [kmeans.fit(points.where(points.month == month)) for month in range(len(months))]
elapsed_ms = 1000 * (time.perf_counter() - start)


def nearest(centres, slope):
    return min(range(len(centres)), key=lambda label: abs(centres[label][0] - slope))


centres = [model.clusterCenters() for model in models]
labels = [[nearest(own, slope) for slope in slopes] for own, slopes in zip(centres, months)]
print(json.dumps({"elapsedMs": elapsed_ms, "labels": labels}))

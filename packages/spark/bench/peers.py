"""Writes generated clusters, or times MLlib's k-means on them. Run by spark-submit."""

import json
import statistics
import sys

from pyspark.sql import SparkSession, functions

spark = SparkSession.builder.getOrCreate()
action, path = sys.argv[1:3]
first, second = map(int, sys.argv[3:])

if action == "write":
    group = functions.col("id") % 50
    cells = [3 * functions.sin(functions.hash(group, functions.lit(j))) for j in range(second)]
    noisy = [(cell + functions.randn(j)).alias(f"x{j}") for j, cell in enumerate(cells)]
    spark.range(0, first, 1, 8).select(*noisy).write.parquet(path)
else:
    from pyspark.ml.clustering import KMeans
    from pyspark.ml.feature import VectorAssembler

    table = spark.read.parquet(path)
    rows = VectorAssembler(inputCols=table.columns, outputCol="features").transform(table)
    model = KMeans(k=first, initMode="random", maxIter=second, tol=0, seed=1).fit(rows)

    # Each iteration is one job. Spark's own record of them leaves reading and seeding out.
    jobs = spark.sparkContext._jsc.sc().statusStore().jobsList(None)
    every = [jobs.apply(i) for i in range(jobs.size())]
    ends = sorted(j.completionTime().get().getTime() for j in every if "collectAsMap" in j.name())
    seconds = statistics.median((b - a) / 1000 for a, b in zip(ends, ends[1:], strict=False))
    print(json.dumps({"seconds": seconds, "inertia": model.summary.trainingCost}))

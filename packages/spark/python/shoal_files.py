"""Reads CSV and Parquet files as parcels: (partition, (place in the file, float64 bytes))."""

import itertools
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from pyspark.sql import DataFrame, SparkSession, functions

# Rows cross the shuffle in pieces of about this many numbers.
PIECE = 2**18

# The usual names of an edge's source, target and weight.
EDGE_NAMES = ("source|src|from", "target|dst|to", "weight|w|value|count")


class Opened(NamedTuple):
    rows: int
    # Those of the columns, or of the nodes.
    names: list[str]
    # For a number of rows in a partition, an RDD of parcels.
    parcels: Callable[[int], Any]


def table_of(spark: SparkSession, request: dict[str, Any]) -> DataFrame:
    path, is_parquet = request["path"], request["format"] == "parquet"
    table = spark.read.parquet(path) if is_parquet else spark.read.csv(path, header=True)
    for name in request.get("columns") or []:
        if name.lower() not in map(str.lower, table.columns):
            raise ValueError(f"Shoal: there is no column {name}, only {table.columns}")
    return table


def cast(name: str, kind: str = "double") -> Any:
    return functions.expr("try_cast(`{}` as {})".format(name.replace("`", "``"), kind))


def starts_of(table: DataFrame) -> list[int]:
    """The first row of each of the file's splits, and then the number of rows."""
    counts = dict(table.groupBy(functions.spark_partition_id()).count().collect())
    sizes = [counts.get(index, 0) for index in range(table.rdd.getNumPartitions())]
    return [0, *itertools.accumulate(sizes)]


def pieces(starts: list[int], size: int, index: int, rows: Iterable[Any]) -> Iterator[Any]:
    """Cuts one of the file's splits where Shoal's partitions of `size` rows end."""
    at, remaining = starts[index], iter(rows)
    while at < starts[index + 1]:
        values, count = array("d"), 0
        for row in itertools.islice(remaining, size - at % size):
            values.extend(row)
            count += 1
            if len(values) >= PIECE:
                break
        if count == 0:
            raise RuntimeError("Shoal: the file changed while it was being read")
        yield at // size, (at, values.tobytes())
        at += count


def open_rows(table: DataFrame, names: list[str] | None) -> Opened:
    """A cell that is no number becomes NaN, which Node then reports."""
    if not names:
        sample = table.select(*map(cast, table.columns)).head(100)
        names = [
            name
            for j, name in enumerate(table.columns)
            if 2 * sum(row[j] is not None for row in sample) >= max(1, len(sample))
        ]
    if not names:
        raise ValueError("Shoal: no column holds numbers")
    cells = [functions.coalesce(cast(name), functions.lit(math.nan)) for name in names]
    rows = table.select(functions.array(*cells)).rdd.map(lambda row: row[0])
    starts = starts_of(table)
    return Opened(
        starts[-1], names, lambda size: rows.mapPartitionsWithIndex(partial(pieces, starts, size))
    )


def edge_columns(columns: list[str]) -> list[str]:
    source, target, weight = (
        [name for name in columns if re.fullmatch(pattern, name, re.IGNORECASE)][:1]
        for pattern in EDGE_NAMES
    )
    ends = source + target if source and target else [c for c in columns if c not in weight][:2]
    if len(ends) < 2:
        raise ValueError("Shoal: an edge list needs two columns, a source and a target")
    return ends + weight


def triples(numbers: Any, size: int, index: int, edges: Iterable[Any]) -> Iterator[Any]:
    """Each edge as a row, a column and a weight, for the partitions of both its ends."""
    number, remaining = numbers.value, iter(edges)
    for piece in itertools.count():
        lot = list(itertools.islice(remaining, PIECE))
        if not lot:
            return
        parcels: dict[int, Any] = defaultdict(partial(array, "d"))
        for source, target, weight in lot:
            a, b = number[source], number[target]
            if weight > 0:
                parcels[a // size].extend((a, b, weight))
                if a != b:
                    parcels[b // size].extend((b, a, weight))
        for partition, values in parcels.items():
            yield partition, ((index, piece), values.tobytes())


def open_edges(table: DataFrame, names: list[str] | None) -> Opened:
    """Nodes are numbered in order of first appearance."""
    names = names or edge_columns(table.columns)
    source, target = (functions.trim(cast(name, "string")) for name in names[:2])
    weight = cast(names[2]) if len(names) > 2 else functions.lit(1.0)
    # A row's split, times 2**33, plus its place in that.
    place = functions.monotonically_increasing_id()

    sound = (source != "") & (target != "") & (weight >= 0) & (weight < math.inf)
    placed = table.select(place.alias("place"), sound.alias("sound"))
    [(bad,)] = placed.where("sound is not true").agg(functions.min("place")).collect()
    if bad is not None:
        row = starts_of(table)[bad >> 33] + bad % 2**33 + 1
        raise ValueError(
            f"Shoal: row {row} lacks one of {', '.join(names)}, or its weight is not a finite"
            " number of at least 0"
        )

    ends = table.select(place.alias("place"), functions.array(source, target).alias("ends"))
    firsts = (
        ends.select("place", functions.posexplode("ends").alias("side", "id"))
        .groupBy("id")
        .agg(functions.min(2 * functions.col("place") + functions.col("side")))
    )
    ids = [row[0] for row in sorted(firsts.collect(), key=lambda row: row[1])]
    numbers = table.sparkSession.sparkContext.broadcast({name: i for i, name in enumerate(ids)})
    edges = table.select(source, target, weight).rdd
    return Opened(
        len(ids), ids, lambda size: edges.mapPartitionsWithIndex(partial(triples, numbers, size))
    )

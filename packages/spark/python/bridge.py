"""Carries Shoal's orders from the Node driver to a Node process beside each executor.

Usage: spark-submit bridge.py SOCKET EXECUTOR_SCRIPT

Orders and answers are opaque bytes here. src/frames.ts describes the messages on both sockets.
Spark ships these functions by value, so executors need no module but PySpark's own.
"""

import fcntl
import itertools
import json
import math
import os
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
import zipimport
from array import array
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, BinaryIO

from pyspark import RDD, InheritableThread, SparkFiles
from pyspark.sql import SparkSession, functions

# Rows cross the shuffle in pieces of about this many numbers.
PIECE = 2**18


def send(stream: BinaryIO, frames: list[bytes]) -> None:
    stream.write(struct.pack("<I", len(frames)))
    for frame in frames:
        stream.write(struct.pack("<I", len(frame)))
        stream.write(frame)
    stream.flush()


def receive(stream: BinaryIO) -> list[bytes]:
    """Raises struct.error if the other end has gone."""

    def word() -> int:
        return int(struct.unpack("<I", stream.read(4))[0])

    return [stream.read(word()) for _ in range(word())]


def connect(path: str) -> Any:
    with socket.socket(socket.AF_UNIX) as link:
        link.connect(path)
        return link.makefile("rwb")


def connect_to_node(script: str, threads: str) -> Any:
    """All Python workers of an executor are children of one daemon, and share one Node process."""
    folder = os.path.join(tempfile.gettempdir(), f"{script[:-4]}-{os.getppid()}")
    path = os.path.join(folder, "socket")
    os.makedirs(folder, 0o700, exist_ok=True)
    if os.stat(folder).st_uid != os.getuid():
        raise RuntimeError(f"Shoal: {folder} belongs to another user")
    with open(os.path.join(folder, "lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            return connect(path)
        except ConnectionRefusedError:
            os.unlink(path)
        except FileNotFoundError:
            pass
        if not shutil.which("node"):
            raise RuntimeError("Shoal: an executor has no node on its PATH")
        # The flag lets WebAssembly run under spark.executor.pyspark.memory's address-space limit.
        command = ["node", "--disable-wasm-trap-handler", SparkFiles.get(script)]
        node = subprocess.Popen(
            [*command, folder, str(os.getppid()), threads],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        )
        while node.poll() is None:
            try:
                return connect(path)
            except OSError:
                time.sleep(0.01)
        raise RuntimeError("Shoal: node did not start on an executor; it must be 20.19 or later")


def ask(script: str, threads: str, nested: Any) -> list[bytes]:
    """`nested` is (((anchor, order), block), block), as zipping leaves it."""
    # Before each task, PySpark has Python read the index of all its archives again, which takes
    # far longer than most passes. Shoal adds no archive, so there is nothing new to find.
    setattr(zipimport.zipimporter, "invalidate_caches", lambda _: None)  # noqa: B010
    frames: list[bytes] = []
    while isinstance(nested, tuple):
        nested, frame = nested
        frames.insert(0, frame)
    with connect_to_node(script, threads) as node:
        send(node, frames)
        return receive(node)


def text_of(answer: list[bytes]) -> str:
    if len(answer) < 2:
        raise RuntimeError("Shoal: a partition was lost while its labels were being written")
    return answer[1].decode()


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


def joined(parts: Iterable[Any]) -> Iterator[bytes]:
    yield b"".join(values for _, (_, values) in sorted(parts))


class Bridge:
    def __init__(self, script: str) -> None:
        self.spark = SparkSession.builder.appName("shoal").getOrCreate()
        self.context = self.spark.sparkContext
        self.context.addFile(script)
        threads = self.context.getConf().get("spark.executor.cores", None) or "1"
        self.ask = partial(ask, os.path.basename(script), threads)
        self.anchors: dict[int, RDD[Any]] = {}
        self.files: dict[int, Any] = {}

    def spread(self, items: list[Any]) -> Any:
        return self.context.parallelize(items, len(items))

    def anchor(self, count: int) -> Any:
        """Tiny cached partitions. Spark sends a task to the executor that has its anchor."""
        if count not in self.anchors:
            self.anchors[count] = self.spread([0] * count).map(abs).cache()
        return self.anchors[count]

    def hello(self, _: dict[str, Any], __: list[bytes]) -> tuple[Any, list[bytes]]:
        script, threads = self.ask.args
        self.spread([0]).foreach(lambda _: connect_to_node(script, threads).close())
        return self.context.defaultParallelism, []

    def run(self, request: dict[str, Any], orders: list[bytes]) -> tuple[Any, list[bytes]]:
        """One order for each partition. Those that are empty are not run."""
        work = self.anchor(len(orders)).zip(self.spread(orders))
        for source in request["sources"]:
            work = work.zip(self.files[source])
        answers = work.map(self.ask)
        if "writeTo" in request:
            answers.map(text_of).saveAsTextFile(request["writeTo"])
            return None, []
        wanted = [index for index, order in enumerate(orders) if order]
        return None, [frames[0] for frames in self.context.runJob(answers, list, wanted)]

    def map(self, _: dict[str, Any], orders: list[bytes]) -> tuple[Any, list[bytes]]:
        slices = min(len(orders), 2 * self.context.defaultParallelism)
        work = self.context.parallelize([(0, order) for order in orders], slices)
        return None, [frames[0] for frames in work.map(self.ask).collect()]

    def open(self, request: dict[str, Any], _: list[bytes]) -> tuple[Any, list[bytes]]:
        """Counts a file's rows. A cell that is no number becomes NaN, which Node then reports."""
        path, reader = request["path"], self.spark.read
        is_parquet = request["format"] == "parquet"
        table = reader.parquet(path) if is_parquet else reader.csv(path, header=True)

        def number(name: str) -> Any:
            return functions.expr("try_cast(`{}` as double)".format(name.replace("`", "``")))

        names = request.get("columns")
        if not names:
            sample = table.select(*map(number, table.columns)).head(100)
            names = [
                name
                for j, name in enumerate(table.columns)
                if 2 * sum(row[j] is not None for row in sample) >= max(1, len(sample))
            ]
        for name in names:
            if name.lower() not in map(str.lower, table.columns):
                raise ValueError(f"Shoal: there is no column {name}, only {table.columns}")
        if not names:
            raise ValueError("Shoal: no column holds numbers")
        cells = [functions.coalesce(number(name), functions.lit(math.nan)) for name in names]
        rows = table.select(functions.array(*cells)).rdd.map(lambda row: row[0])
        counts = dict(table.groupBy(functions.spark_partition_id()).count().collect())
        sizes = [counts.get(index, 0) for index in range(rows.getNumPartitions())]
        self.files[request["file"]] = rows, [0, *itertools.accumulate(sizes)]
        return {"rows": sum(sizes), "names": names}, []

    def partition(self, request: dict[str, Any], _: list[bytes]) -> tuple[Any, list[bytes]]:
        """Spark keeps the shuffle's files, and makes them again if it loses any."""
        rows, starts = self.files[request["file"]]
        keyed = rows.mapPartitionsWithIndex(partial(pieces, starts, request["size"]))
        shuffled = keyed.partitionBy(request["count"], int)
        self.files[request["file"]] = shuffled.mapPartitions(joined)
        return None, []

    def forget(self, request: dict[str, Any], _: list[bytes]) -> tuple[Any, list[bytes]]:
        self.files.pop(request["file"], None)
        return None, []

    def cancel(self, request: dict[str, Any], _: list[bytes]) -> tuple[Any, list[bytes]]:
        self.context.cancelJobGroup(str(request["target"]))
        return None, []


def main() -> None:
    driver, lock = connect(sys.argv[1]), threading.Lock()
    bridge = Bridge(sys.argv[2])

    def serve(request: dict[str, Any], blobs: list[bytes]) -> None:
        try:
            bridge.context.setJobGroup(str(request["id"]), request["do"])
            result, frames = getattr(bridge, request["do"])(request, blobs)
            reply = {"id": request["id"], "result": result}
        except Exception as error:
            reply, frames = {"id": request["id"], "error": str(error)}, []
        with lock:
            send(driver, [json.dumps(reply).encode(), *frames])

    try:
        while True:
            header, *blobs = receive(driver)
            InheritableThread(target=serve, args=(json.loads(header), blobs), daemon=True).start()
    except (struct.error, OSError):
        bridge.spark.stop()


if __name__ == "__main__":
    main()

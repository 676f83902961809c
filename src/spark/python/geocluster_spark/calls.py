"""What the command can ask of the driver. Each public method is one call; bytes travel as `body`."""

from __future__ import annotations

import importlib
import operator
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial, reduce
from pathlib import Path

from pyspark import RDD
from pyspark.sql import DataFrame, Row, SparkSession
from pyspark.sql.types import DoubleType, IntegerType, LongType, StringType, StructField, StructType

from . import Json, Refusal, kernel, shards
from .files import Files
from .frames import Read, configure, frame_of, plan_reads
from .labels import guard, label_task
from .pack import pack_task
from .passes import Passes

PACKAGE = Path(__file__).parent
TREE_ABOVE = "128"
PROGRESS_SECONDS = 0.5
CSV = {
    "header": "true",
    "escape": '"',
    "emptyValue": "",
    "ignoreLeadingWhiteSpace": "false",
    "ignoreTrailingWhiteSpace": "false",
}


class Calls:
    spark: SparkSession
    files: Files
    job: Json
    reads: list[Read]
    numberings: list[shards.Numbering]
    settled: Json

    def __init__(self, on_progress: Callable[[Json], None]) -> None:
        self.on_progress = on_progress
        self.cleanup = ExitStack()
        self.passes: Passes | None = None
        # The folder of labels that are being written, or whose writing failed.
        self.unfinished: str | None = None

    def start(self) -> None:
        # Spark's bridge to Arrow needs it, and would say so only once the job runs.
        importlib.import_module("pandas")
        self.spark = SparkSession.builder.getOrCreate()
        context = self.spark.sparkContext
        if not context.getConf().contains("spark.log.level"):
            context.setLogLevel("WARN")
        # Copies, since Spark takes these paths as addresses and the package's own may hold a # or a space.
        scratch = Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="geocluster-")))
        archive = shutil.make_archive(str(scratch / PACKAGE.name), "zip", PACKAGE.parent, PACKAGE.name)
        context.addPyFile(archive)
        for library in PACKAGE.parent.glob("*.so"):
            context.addFile(str(shutil.copy(library, scratch)))
        self.files = Files(context)

    def stop(self) -> None:
        with self.cleanup:
            if hasattr(self, "spark"):
                self.spark.stop()
            # Only now, since a task that was still running would make the folder again.
            if self.unfinished:
                self.files.remove(self.unfinished)

    def find(self, path: str) -> Json:
        return self.files.find(path)

    def files_in(self, path: str) -> Json:
        return self.files.files_in(path)

    def occupied(self, path: str) -> bool:
        return self.files.occupied(path)

    def read(self, path: str, start: int, length: int) -> bytes:
        return self.files.read(path, start, length)

    def parquet_sample(self, path: str, size: int) -> bytes:
        return self.files.parquet_sample(path, size)

    @contextmanager
    def _progress(self, phase: str) -> Iterator[None]:
        total = sum(file["size"] for file in self.job["files"])
        tracker = self.spark.sparkContext.statusTracker()
        over = threading.Event()

        def report(done: int) -> None:
            self.on_progress({"phase": phase, "done": done, "total": total, "unit": "bytes"})

        def watch() -> None:
            while not over.wait(PROGRESS_SECONDS):
                for stage in map(tracker.getStageInfo, tracker.getActiveStageIds()[:1]):
                    report(total * stage.numCompletedTasks // max(stage.numTasks, 1) if stage else 0)

        report(0)
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            over.set()
            watcher.join()

    def _packing(self) -> RDD[Row]:
        packed = (
            frame_of(self.spark, read, []).mapInArrow(partial(pack_task, self.job, read.keys), "packed boolean")
            for read in self.reads
        )
        return reduce(DataFrame.union, packed).rdd

    def load(self, job: Json) -> Json:
        """Packs the input, and gives a report on each chunk."""
        if self.passes:
            self.passes.close()
        self.job = {**job, "missing": frozenset(job["missing"])}
        with self._progress("read"):
            configure(self.spark, job)
            self.reads = plan_reads(job, self.files)
            tree_above = self.spark.conf.get("spark.geocluster.treeMergeAbove", None) or TREE_ABOVE
            self.passes = Passes(self._packing, int(tree_above))
            return self.passes.run(partial(shards.reports, job["id"]), operator.add) or []

    def number(self, chunks: Json) -> None:
        """Takes what the command has worked out about each chunk, in the order in which its partition read them."""
        assert self.passes
        numberings: list[list[tuple[int, int]]] = [[] for _ in range(self.passes.count)]
        for chunk in chunks:
            numberings[chunk["partition"]].append((chunk["firstRow"], chunk["rows"]))
        self.numberings = list(numberings)
        self.settled = {chunk["key"]: chunk for chunk in chunks}

    def run_pass(self, body: bytes) -> bytes:
        assert self.passes
        work = partial(shards.partial_result, self.job["id"], self.numberings, body)
        return kernel.finish(body, self.passes.run(work, partial(kernel.merge, body)) or b"")

    def _labelled(self, labels: Json, head: bytes) -> Iterator[DataFrame]:
        job = {**self.job, "chunks": self.settled, "labels": labels}
        for read in self.reads:
            frame = frame_of(self.spark, read, labels["asText"])
            types = {field.name: field.dataType for field in frame.schema}
            kept = [StructField(f"k{at}", types.get(f"k{at}", StringType())) for at in range(len(labels["asText"]))]
            found = [StructField("cluster", IntegerType()), StructField("distance", DoubleType())]
            schema = StructType([StructField("row", LongType()), *kept, *found])
            yield frame.mapInArrow(partial(label_task, job, read.keys, head, schema.names), schema)

    def write_labels(self, labels: Json, body: bytes) -> None:
        frame = reduce(DataFrame.union, self._labelled(labels, body))
        if labels["sort"]:
            frame = frame.repartitionByRange("row").sortWithinPartitions("row")
        rule, path = labels.get("formulas"), labels["path"]
        writer = frame.toDF(*(guard(name, rule) if rule else name for name in labels["names"])).write
        if self.files.occupied(path):
            raise Refusal(
                f"Will not write the labels into {path}: something else has written there. Choose a new name."
            )
        self.unfinished = path
        with self._progress("write"):
            writer.mode("append").format(labels["format"]).options(**(CSV if labels["format"] == "csv" else {})).save(
                path
            )
        self.unfinished = None

"""One pass over every packed partition, as one Spark job."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from typing import Optional, TypeVar

from pyspark import RDD, StorageLevel
from pyspark.sql import Row

from . import Refusal

Result = TypeVar("Result")
# The merged partial results so far, and the partitions that were not where their task ran.
Outcome = tuple[Optional[Result], list[int]]


def run_partition(
    work: Callable[[int], Result | None], partition: int, packed: Iterable[object]
) -> Iterator[Outcome[Result]]:
    if not list(packed):
        yield None, []
        return
    result = work(partition)
    yield result, [partition] if result is None else []


def combine(merge: Callable[[Result, Result], Result], a: Outcome[Result], b: Outcome[Result]) -> Outcome[Result]:
    results = [result for result in (a[0], b[0]) if result is not None]
    return reduce(merge, results) if results else None, a[1] + b[1]


class Passes:
    """Spark caches a token per partition, and so sends each task to the executor that has the files.

    When that executor dies its tokens go with it, and Spark packs those partitions again from the input. When Spark
    tires of waiting for it and runs a task elsewhere, the task says so, and is run again from the input.
    """

    def __init__(self, packing: Callable[[], RDD[Row]], tree_above: int) -> None:
        self.packing = packing
        self.tokens = packing().persist(StorageLevel.MEMORY_AND_DISK)
        self.count = self.tokens.getNumPartitions()
        self.in_tree = self.count > tree_above

    def run(self, work: Callable[[int], Result | None], merge: Callable[[Result, Result], Result]) -> Result | None:
        task, join = partial(run_partition, work), partial(combine, merge)
        outcomes = self.tokens.mapPartitionsWithIndex(task)
        nothing: Outcome[Result] = (None, [])
        # A tree costs a second stage, and spares the driver a result from every partition.
        result, elsewhere = outcomes.treeReduce(join) if self.in_tree else reduce(join, outcomes.collect(), nothing)
        if elsewhere:
            again = self.tokens.context.runJob(self.packing().mapPartitionsWithIndex(task), iter, elsewhere)
            result, elsewhere = reduce(join, [*again, (result, nothing[1])])
        if elsewhere:
            raise Refusal("An executor lost its files as soon as it had made them. Check spark.local.dir.")
        return result

    def close(self) -> None:
        self.tokens.unpersist()

"""One question put to every packed partition, as one Spark job."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from typing import Optional, TypeVar

from pyspark import RDD, StorageLevel
from pyspark.sql import Row

from . import Refusal

Answer = TypeVar("Answer")
# The merged answers so far, and the partitions that were not where their task ran.
Outcome = tuple[Optional[Answer], list[int]]


def ask_partition(
    work: Callable[[int], Answer | None], partition: int, packed: Iterable[object]
) -> Iterator[Outcome[Answer]]:
    if not list(packed):
        yield None, []
        return
    answer = work(partition)
    yield answer, [partition] if answer is None else []


def combine(merge: Callable[[Answer, Answer], Answer], a: Outcome[Answer], b: Outcome[Answer]) -> Outcome[Answer]:
    answers = [answer for answer in (a[0], b[0]) if answer is not None]
    return reduce(merge, answers) if answers else None, a[1] + b[1]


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

    def ask(self, work: Callable[[int], Answer | None], merge: Callable[[Answer, Answer], Answer]) -> Answer | None:
        task, join = partial(ask_partition, work), partial(combine, merge)
        outcomes = self.tokens.mapPartitionsWithIndex(task)
        nothing: Outcome[Answer] = (None, [])
        # A tree costs a second stage, and spares the driver an answer from every partition.
        answer, elsewhere = outcomes.treeReduce(join) if self.in_tree else reduce(join, outcomes.collect(), nothing)
        if elsewhere:
            again = self.tokens.context.runJob(self.packing().mapPartitionsWithIndex(task), iter, elsewhere)
            answer, elsewhere = reduce(join, [*again, (answer, nothing[1])])
        if elsewhere:
            raise Refusal("An executor lost its files as soon as it had made them. Check spark.local.dir.")
        return answer

    def close(self) -> None:
        self.tokens.unpersist()

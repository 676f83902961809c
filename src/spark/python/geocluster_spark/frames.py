"""The input as Spark's data frames. Each row carries a key for its file and the offset where its chunk starts."""

from __future__ import annotations

import codecs
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql
from pyspark.sql.types import ArrayType, BinaryType, DataType, DoubleType, LongType, MapType, StringType, StructType

from . import Json, Refusal
from .files import Files

CELLS_IN_A_BATCH = 1 << 20
MOST_ROWS_IN_A_BATCH = 1 << 16
# A wrong result must not hang on a cluster's defaults.
FIXED_SETTINGS = {
    "spark.sql.caseSensitive": "true",
    "spark.sql.execution.arrow.useLargeVarTypes": "false",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.legacy.parquet.nanosAsLong": "true",
    # Dates before 1900 are otherwise an error. A file that says it has the old calendar is still converted.
    "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
    "spark.sql.parquet.int96RebaseModeInRead": "CORRECTED",
    "spark.sql.parquet.int96RebaseModeInWrite": "CORRECTED",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.session.timeZone": "UTC",
}


@dataclass
class Read:
    """Files that Spark can read in one go: text with one kind of line end, or Parquet with one schema."""

    table: Json
    # The index of each file, by its qualified path.
    files: dict[str, int] = field(default_factory=dict)
    keys: dict[int, int] = field(default_factory=dict)


def configure(spark: SparkSession, job: Json) -> None:
    for key, value in FIXED_SETTINGS.items():
        spark.conf.set(key, value)
    widest = max(len(table["fields"]) for table in job["tables"])
    spark.conf.set(
        "spark.sql.execution.arrow.maxRecordsPerBatch", min(CELLS_IN_A_BATCH // widest, MOST_ROWS_IN_A_BATCH)
    )
    # Spark cuts files by the cores that it has at the moment, and every read of a job must be cut alike.
    if not spark.conf.get("spark.sql.files.minPartitionNum", None):
        spark.conf.set("spark.sql.files.minPartitionNum", spark.sparkContext.defaultParallelism)


def check_encoding(dialect: Json) -> None:
    try:
        codecs.lookup(dialect["encoding"])
    except LookupError:
        raise Refusal(f"Spark's Python does not know the encoding {dialect['encoding']}. Save it as UTF-8.") from None


def key_of(address: str) -> int:
    """Far smaller than the address, which would otherwise cross to Python with every row."""
    return zlib.crc32(address.encode())


def plan_reads(job: Json, files: Files) -> list[Read]:
    """Files that share a key are read apart."""
    reads: dict[object, list[Read]] = {}
    for index, file in enumerate(job["files"]):
        table = job["tables"][file["table"]]
        if "dialect" in table:
            check_encoding(table["dialect"])
        path, addresses = files.spellings(file["path"])
        keys = dict.fromkeys(map(key_of, addresses), index)
        alike = reads.setdefault(table["dialect"]["lineEnd"] if "dialect" in table else file["table"], [])
        read = next((read for read in alike if read.keys.keys().isdisjoint(keys)), None)
        if read is None:
            alike.append(read := Read(table))
        read.files[path] = index
        read.keys.update(keys)
    return [read for alike in reads.values() for read in alike]


def columns_under(schema: StructType, parent: Column | None = None) -> Iterator[tuple[str, Column, DataType]]:
    """Every field under the name that the command shows, which for a part of a structure is `outer.inner`."""
    for child in schema.fields:
        quoted = "`" + child.name.replace("`", "``") + "`"
        column = sql.col(quoted) if parent is None else parent.getField(child.name)
        yield child.name, column, child.dataType
        if isinstance(child.dataType, StructType):
            for name, inner, kind in columns_under(child.dataType, column):
                yield f"{child.name}.{name}", inner, kind


def as_text(column: Column, kind: DataType) -> Column:
    if isinstance(kind, BinaryType):
        return sql.lower(sql.hex(column))
    return sql.to_json(column) if isinstance(kind, (ArrayType, MapType, StructType)) else column.cast("string")


def typed_columns(frame: DataFrame, table: Json, kept_as_text: list[bool]) -> Iterator[Column]:
    found = {name: (column, kind) for name, column, kind in columns_under(frame.schema)}

    def column_of(index: int) -> tuple[Column, DataType]:
        wanted = table["fields"][index]
        if "constant" in wanted:
            # Each chunk puts its own file's value in.
            plain: DataType = DoubleType() if wanted["constant"] == "number" else StringType()
            return sql.lit(None).cast(plain), plain
        if wanted["name"] not in found:
            raise Refusal(f"Spark finds no column {wanted['name']!r} in the Parquet files. Use the local engine.")
        column, kind = found[wanted["name"]]
        if wanted["isTime"] and isinstance(kind, LongType):
            # Spark has no type for nanoseconds, and reads them as numbers.
            column = sql.timestamp_micros(sql.floor(column.cast("decimal(19)") / 1000).cast("long"))
        return column, kind

    for index in sorted({request["field"] for request in table["plan"]["requests"]}):
        yield column_of(index)[0].alias(f"f{index}")
    for at, (index, is_text) in enumerate(zip(table["kept"], kept_as_text)):
        if index is not None:
            column, kind = column_of(index)
            yield (as_text(column, kind) if is_text else column).alias(f"k{at}")


def frame_of(spark: SparkSession, read: Read, kept_as_text: list[bool]) -> DataFrame:
    # The paths are names and not patterns, and the command has already read folders such as year=2015.
    reader = spark.read.option("__globPaths__", "false").option("recursiveFileLookup", "true")
    paths = list(read.files)
    if "dialect" in read.table:
        line_end = read.table["dialect"]["lineEnd"]
        frame = reader.text(paths, lineSep=line_end)
        # With their ends put back, the lines of a batch lie in its buffer just as they lay in the file.
        columns = [sql.concat(sql.col("value").cast("binary"), sql.lit(bytearray(line_end.encode()))).alias("line")]
    else:
        frame = reader.parquet(*paths)
        columns = list(typed_columns(frame, read.table, kept_as_text))
    seen = {read.keys.get(key_of(address)) for address in frame.inputFiles()}
    for path, index in read.files.items():
        if index not in seen:
            raise Refusal(f"Spark passes over {path}, as it does names that start with _ or a point. Rename it.")
    key_column = sql.crc32(sql.input_file_name().cast("binary")).alias("key")
    return frame.select(key_column, sql.input_file_block_start().alias("start"), *columns)

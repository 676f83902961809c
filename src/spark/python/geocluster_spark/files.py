"""Files as Spark sees them, through Hadoop's file systems in the driver's JVM."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark import SparkContext

from . import Json

# A py4j proxy.
Java = Any

PREVIEW_ROWS = 200
READ_BYTES = 1 << 16


class RemoteFile(io.RawIOBase):
    def __init__(self, files: Files, path: str, size: int) -> None:
        self.files, self.path, self.size = files, path, size
        self.position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.position = offset + (0, self.position, self.size)[whence]
        return self.position

    def read(self, size: int = -1) -> bytes:
        data = self.files.read(self.path, self.position, self.size - self.position if size < 0 else size)
        self.position += len(data)
        return data


class Files:
    def __init__(self, context: SparkContext) -> None:
        java: Java = context
        self.java_path = java._jvm.org.apache.hadoop.fs.Path
        self.streams = java._jvm.org.apache.commons.io.IOUtils
        self.bounded = java._jvm.org.apache.commons.io.input.BoundedInputStream
        self.settings = java._jsc.hadoopConfiguration()
        # EMR has a connector of its own for s3://. Elsewhere it is Hadoop's, which goes by s3a://.
        self.settings.setIfUnset("fs.s3.impl", "org.apache.hadoop.fs.s3a.S3AFileSystem")
        self.parquet_samples: dict[str, bytes] = {}

    def locate(self, path: str) -> tuple[Java, Java]:
        place = self.java_path(path)
        return place.getFileSystem(self.settings), place

    def spellings(self, path: str) -> tuple[str, set[str]]:
        """The path in full, and the addresses that Spark may give for it: `file:/a%20b` or `file:///a%20b`."""
        system, place = self.locate(path)
        full = system.makeQualified(place)
        address = self.java_path(full.toString()).toUri().toString()
        return full.toString(), {address, address.replace(":/", ":///", 1)}

    def walk(self, system: Java, status: Java) -> Iterator[Json]:
        if status.isFile():
            yield {"path": status.getPath().toString(), "size": status.getLen()}
            return
        for child in system.listStatus(status.getPath()):
            name = child.getPath().getName()
            if not name.startswith(".") and (not name.startswith("_") or "=" in name):
                yield from self.walk(system, child)

    def find(self, path: str) -> Json:
        """The file of that name, else the files in that folder, else those that match it as a glob."""
        system, place = self.locate(path)
        matches = [system.getFileStatus(place)] if system.exists(place) else system.globStatus(place) or []
        return [file for status in matches for file in self.walk(system, status)]

    def files_in(self, path: str) -> Json:
        system, place = self.locate(path)
        children = system.listStatus(place) if system.isDirectory(place) else []
        return [file for child in children if child.isFile() for file in self.walk(system, child)]

    def read(self, path: str, start: int, length: int) -> bytes:
        system, place = self.locate(path)
        stream = system.open(place)
        try:
            stream.seek(start)
            return bytes(self.streams.toByteArray(self.bounded(stream, length)))
        finally:
            stream.close()

    def parquet_sample(self, path: str, size: int) -> bytes:
        """A small Parquet file with the schema of this one, and the first rows of the first that had that schema."""
        file = pq.ParquetFile(RemoteFile(self, path, size), buffer_size=READ_BYTES, pre_buffer=False)
        schema = file.schema_arrow
        key = f"{schema.to_string(show_schema_metadata=False)} {(schema.metadata or {}).get(b'geo')!r}"
        if key in self.parquet_samples:
            return self.parquet_samples[key]
        first = next(file.iter_batches(PREVIEW_ROWS, use_threads=False), None)
        sample = io.BytesIO()
        pq.write_table(pa.Table.from_batches([first] if first else [], schema), sample)
        if first:
            self.parquet_samples[key] = sample.getvalue()
        return sample.getvalue()

    def occupied(self, path: str) -> bool:
        """True for a file, and for a folder that holds more than our own marker."""
        system, place = self.locate(path)
        if not system.exists(place):
            return False
        return any(not child.getPath().getName().startswith(".geocluster-") for child in system.listStatus(place))

    def remove(self, path: str) -> None:
        system, place = self.locate(path)
        system.delete(place, True)

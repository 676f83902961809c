"""The executors' code without a JVM: files are cut into chunks of a given size by Hadoop's rule, one a partition."""

import base64
import gzip
import json
import os
import sys
import traceback
from functools import partial, reduce

import pyarrow as pa
from geocluster_spark import kernel, shards
from geocluster_spark.pack import pack

kernel.shipped = partial(os.path.join, sys.argv[1])


def chunks_of(file, line_end, size):
    path = file["path"].removeprefix("file://")
    with (gzip.open if path.endswith(".gz") else open)(path, "rb") as stream:
        text = stream.read()
    chunks, at = {}, 0
    for line in text.removesuffix(line_end).split(line_end):
        bare = line.removeprefix(b"\xef\xbb\xbf") if at == 0 else line
        chunks.setdefault(max(at - 1, 0) // size * size, []).append(bare + line_end)
        at += len(line) + 1
    return chunks.items()


class Calls:
    def load(self, job, chunk_bytes):
        self.id, self.count = job["id"], 0
        for index, file in enumerate(job["files"]):
            line_end = job["tables"][file["table"]]["dialect"]["lineEnd"].encode()
            for start, lines in chunks_of(file, line_end, chunk_bytes):
                rows = pa.table({"key": [0] * len(lines), "start": [start] * len(lines), "line": lines})
                pack(job, {0: index}, self.count, rows.to_batches(max(3, len(lines) // 3)))
                self.count += 1
        return [report for partition in range(self.count) for report in shards.reports(self.id, partition)]

    def number(self, chunks):
        self.numberings = [[(chunk["firstRow"], chunk["rows"])] for chunk in chunks]

    def run_pass(self, body):
        request = base64.b64decode(body)
        results = (shards.partial_result(self.id, self.numberings, request, at) for at in range(self.count))
        return base64.b64encode(kernel.finish(request, reduce(partial(kernel.merge, request), results))).decode()


calls = Calls()
for line in sys.stdin:
    method, parameters = json.loads(line)
    try:
        print(json.dumps({"value": getattr(calls, method)(**parameters)}), flush=True)
    except Exception:
        print(json.dumps({"error": traceback.format_exc()}), flush=True)

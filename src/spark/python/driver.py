"""What spark-submit runs: it answers the command's calls until the command hangs up."""

from __future__ import annotations

import json
import os
import socket
import struct
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

from geocluster_spark import Json
from geocluster_spark.calls import Calls

LENGTHS = struct.Struct("<II")
# The command looks at this many input files side by side.
CALLS_AT_ONCE = 8


class Channel:
    """The other end of channel.ts."""

    def __init__(self, address: str) -> None:
        port, secret = address.split(":")
        self.socket = socket.create_connection(("127.0.0.1", int(port)))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(secret.encode())
        self.stream = self.socket.makefile("rb")
        self.sending = threading.Lock()

    def receive(self) -> tuple[Json, bytes] | None:
        try:
            header_size, body_size = LENGTHS.unpack(self.stream.read(LENGTHS.size))
            return json.loads(self.stream.read(header_size)), self.stream.read(body_size)
        except (OSError, ValueError, struct.error):
            return None

    def send(self, header: Json, body: bytes = b"") -> None:
        text = json.dumps(header, allow_nan=False).encode()
        with self.sending:
            self.socket.sendall(LENGTHS.pack(len(text), len(body)) + text + body)


def answer(calls: Calls, channel: Channel, call: Json, body: bytes) -> None:
    try:
        parameters = {**call["parameters"], **({"body": body} if body else {})}
        result = getattr(calls, call["method"])(**parameters)
        if isinstance(result, bytes):
            channel.send({"id": call["id"]}, result)
        else:
            channel.send({"id": call["id"], "value": result})
    except Exception:
        channel.send({"id": call["id"], "error": traceback.format_exc()})


def main() -> None:
    channel = Channel(os.environ.pop("GEOCLUSTER_CHANNEL"))
    calls = Calls(lambda progress: channel.send({"progress": progress}))
    threads = ThreadPoolExecutor(CALLS_AT_ONCE)
    # This thread only listens, so that it notices a hang-up while a job runs.
    while (frame := channel.receive()) is not None:
        threads.submit(answer, calls, channel, *frame)
    try:
        calls.stop()
    finally:
        # A call may be waiting for a cluster that never answers.
        os._exit(0)


if __name__ == "__main__":
    main()

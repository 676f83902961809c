"""geocluster on Spark. It keeps to Python 3.9 and Spark 3.5, which EMR 7 has."""

from typing import Any

# Plain data from the command, typed where it is made: see job.ts.
Json = Any


class Refusal(Exception):
    """A failure whose message is a whole sentence for the user. failures.ts finds it by this name."""

"""Progress of long jobs, as plain lines that read well in a terminal and in a cluster's log."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
SECONDS_BETWEEN_LINES = 10


def progress(items: Sequence[T], what: str) -> Iterator[T]:
    """Yield the items, logging how many are done whenever the loop has been silent for a while."""
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > SECONDS_BETWEEN_LINES:
            logging.getLogger("gigas").info("%s: %d of %d done", what, done, len(items))
            last = time.monotonic()
        yield item

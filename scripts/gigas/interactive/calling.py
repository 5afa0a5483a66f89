"""What surrounds a call from Python, in place of a job's log and its one thread."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from logging.handlers import BufferingHandler

from threadpoolctl import ThreadpoolController

from gigas.tables.account import READING


@contextmanager
def warning_of_reading() -> Iterator[None]:
    """Turn what the reader logs, such as rows that it left out, into warnings to the caller of `gigas.api`."""
    notes, level = BufferingHandler(10_000), READING.level
    READING.setLevel(logging.INFO)
    READING.addHandler(notes)
    try:
        yield
    finally:
        READING.removeHandler(notes)
        READING.setLevel(level)
    for note in dict.fromkeys(record.getMessage() for record in notes.buffer):
        warnings.warn(note, stacklevel=5)


def one_thread() -> AbstractContextManager:
    """The matrices are small, so more threads are slower, and would round differently from a job."""
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  its BLAS must be loaded to be found

    return ThreadpoolController()

"""Locks that end with their process, however it ends."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

logger = logging.getLogger(__name__)


@contextmanager
def exclusive_lock(path: Path) -> Iterator[None]:
    """Waits for any other run that holds the lock. On a file system without locks, it goes on."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    with suppress(NotImplementedError):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            logger.warning(f"Waiting for another run that writes in {path.parent}.")
            lock.acquire()
    try:
        yield
    finally:
        lock.release()

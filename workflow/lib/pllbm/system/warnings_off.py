"""Reading a file for a trial, without the warnings that its real use will give."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def warnings_off() -> Iterator[None]:
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)

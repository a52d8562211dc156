"""What every job does around its stage: keep a log, and report a user's mistake in one line."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pllbm.system.advice import COHORT, advising_in
from pllbm.system.errors import InputError
from pllbm.system.files import error_message

logger = logging.getLogger("pllbm")


@contextmanager
def job(log: str | Path) -> Iterator[None]:
    console = logging.StreamHandler()
    console.setLevel(logging.WARNING)
    logger.handlers = [console, logging.FileHandler(log, "w", encoding="utf-8")]
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        with advising_in(COHORT):
            yield
    except (InputError, OSError) as error:
        logger.error(f"error: {error_message(error)}")
        sys.exit(1)
    except Exception:
        logger.exception("The job failed:")
        sys.exit(1)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The warnings logged meanwhile, so that the results can repeat them."""
    messages: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append(record.getMessage())

    logger.addHandler(collector := Collector(logging.WARNING))
    try:
        yield messages
    finally:
        logger.removeHandler(collector)

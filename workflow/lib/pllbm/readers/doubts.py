"""Refusals and warnings that come with cures: sets of options that may read the source rightly."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pllbm.system.advice import cure
from pllbm.system.errors import InputError

logger = logging.getLogger(__name__)

# The options of each cure, by the words that lead up to them, as "If it holds counts, give".
Cures = dict[str, dict[str, Any]]
INSIST: Cures = {"To insist, give": {"insist": True}}


class Doubt(InputError):
    """A fault of a reading, with its cures. It is raised as a refusal, or passed to `warn`."""

    def __init__(self, cause: str, cures: Cures | None = None):
        super().__init__(cause, cures)
        self.cause, self.cures = cause, cures or {}

    def __str__(self) -> str:
        advice = (f"{words} {cure(**options)}" for words, options in self.cures.items())
        return ". ".join([self.cause, *advice])


_held: ContextVar[list[Doubt] | None] = ContextVar("held", default=None)


def either(if_so: dict[str, Any], if_not: dict[str, Any]) -> Cures:
    return {"If so, give": if_so, "If not, give": if_not}


def warn(doubt: Doubt) -> None:
    if (held := _held.get()) is None:
        logger.warning(str(doubt))
    else:
        held.append(doubt)


@contextmanager
def held_warnings() -> Iterator[list[Doubt]]:
    """Collect the warnings in place of logging them, so that their cures can be tried first."""
    held: list[Doubt] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)

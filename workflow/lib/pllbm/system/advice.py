"""Spelling an option for wherever the user is: in Python, in the shell, or in a cohort."""

import json
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

PYTHON, SHELL, COHORT = "python", "shell", "cohort"

# This is no context variable, as a chain's thread must see it too.
_places = [PYTHON]


@contextmanager
def advising_in(place: str) -> Iterator[None]:
    _places.append(place)
    try:
        yield
    finally:
        _places.pop()


def by_place(*, python: str, shell: str, cohort: str) -> str:
    return {PYTHON: python, SHELL: shell, COHORT: cohort}[_places[-1]]


def option(name: str) -> str:
    """The name of an option, which in the shell is its flag."""
    return by_place(python=f"`{name}`", shell=_flag(name), cohort=f"`{name}`")


def cure(**options: Any) -> str:
    """The options that a message advises. One that is None is to be left out."""
    given = {name: value for name, value in options.items() if value is not None}
    spelt = by_place(
        python=", ".join(f"{name}={value!r}" for name, value in given.items()),
        shell=" ".join(_flags(name, value) for name, value in given.items()),
        cohort=" and ".join(
            f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in given.items()
        ),
    )
    dropped = [option(name) for name in options if name not in given]
    return f"{spelt} in place of {' and '.join(dropped)}" if dropped else spelt


def model_cure(model: str) -> str:
    """The option that asks for a model. A cohort lists its models."""
    return cure(models=[model]) if _places[-1] == COHORT else cure(model=model)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _flags(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return _flag(name if value else f"no_{name}")
    values = value if isinstance(value, list | tuple) else [value]
    return " ".join(f"{_flag(name)} {shlex.quote(str(one))}" for one in values)

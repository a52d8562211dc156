"""The items of a file of rankings: those declared, or else those met in it."""

import logging
import os
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from pllbm.data.rankings import Name, distinct_names
from pllbm.readers.table import Row, read_rows
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

_HEADING = re.compile(r"(item|gene|candidate)?[ _.]?(id|name|label)?s?", re.IGNORECASE)
_WHOLE = re.compile(r"([0-9]+)[.,]0+")


class Items:
    """`declared` is a list of names, or a file: a name a line, or columns of ids and names."""

    def __init__(self, declared: Any = None):
        self.is_declared = declared is not None
        self.names: list[Name] = []
        ids: list[str] = []
        if isinstance(declared, str | os.PathLike):
            ids, names = _read_items(str(declared))
            self.names += names
        elif self.is_declared:
            self.names = distinct_names(declared, "item")
        self._positions = {
            str(key): at for keys in (self.names, ids) for at, key in enumerate(keys)
        }

    def __contains__(self, text: str) -> bool:
        return text in self._positions

    def position(self, text: str, row: Row) -> int:
        if text not in self._positions:
            if self.is_declared:
                raise row.error(
                    f"{text[:40]!r} is not among the declared items "
                    f"({abbreviated_list(self.names, 3)})"
                )
            self._positions[text] = len(self.names)
            self.names.append(text)
        return self._positions[text]

    def meet(self, texts: Iterable[str], row: Row) -> None:
        """Number these items in this order, unless others are declared."""
        for text in () if self.is_declared else texts:
            self.position(text, row)


def as_id(cell: str) -> str:
    """A column with blanks is often saved with 1.0 for 1."""
    whole = _WHOLE.fullmatch(cell)
    return whole[1] if whole else cell


def warn_of_lookalikes(names: list[Name], source: str) -> None:
    seen: dict[str, Name] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split()).rstrip(".")
        if len(plain) > 1 and (other := seen.setdefault(plain, name)) != name:
            logger.warning(
                f"{source}: {other!r} and {name!r} look alike, but are read as two items"
            )


def _is_heading(row: Row) -> bool:
    return bool(_HEADING.fullmatch(row.cell(0))) or row.cell(1).lower() == "id"


def _read_items(path: str) -> tuple[list[str], list[str]]:
    rows = list(read_rows(path))
    headings = [at for at, row in enumerate(rows[:3]) if _is_heading(row)]
    if len(rows) == 1:
        rows = [rows[0]._replace(cells=[cell]) for cell in rows[0].cells if cell]
    elif headings:
        head, *rows = rows[headings[0] :]
        if head.cell(1).lower().endswith("id"):
            rows = [row._replace(cells=[row.cell(1), row.cell(0)]) for row in rows]
    has_ids = any(row.cell(1) for row in rows)
    if has_ids and not headings and not as_id(rows[0].cells[0]).isdecimal():
        raise rows[0].error("expected a name a line, or the two columns id and name")
    ids: dict[str, None] = {}
    names: dict[str, None] = {}
    for row in rows:
        own_id, name = as_id(row.cells[0]) if has_ids else row.cells[0], row.cell(has_ids)
        if not (own_id and name):
            raise row.error("the item has no id or no name")
        if own_id in ids or name in names:
            raise row.error(f"item {name if name in names else own_id!r} is declared twice")
        ids[own_id] = names[name] = None
    if not names:
        raise InputError(f"{path}: the file names no items")
    return list(ids), list(names)

"""Opening files with a clear error, and writing them so that each appears whole or not at all."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any
from uuid import uuid4

from pllbm.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def open_binary(path: str | Path) -> IO[bytes]:
    try:
        return open(path, "rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A temporary path, which takes the place of `path` if the block ends without an error."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial-{uuid4().hex[:8]}-{path.name}")
    try:
        yield partial
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(text: str, path: str | Path) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_json(content: dict[str, Any], path: str | Path) -> None:
    write_text(json.dumps(_finite(content), indent=2, ensure_ascii=False) + "\n", path)


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _finite(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_finite(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_table(table: "pd.DataFrame", path: str | Path) -> None:
    text = table.to_csv(sep="\t", index=False, float_format="%.10g", lineterminator="\n")
    write_text(text, path)


def read_stored_table(path: str | Path) -> "pd.DataFrame":
    """A table from `write_table`. A name such as NA or 007 stays as it was."""
    import pandas as pd

    names = ("assessor", "item", "gene", "label", "collection", "gene_set")
    return pd.read_table(
        path, dtype=dict.fromkeys(names, str), keep_default_na=False, na_values=[""]
    )

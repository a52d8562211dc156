"""Which source files a module depends on, so that an edit invalidates just what it affects."""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from pllbm\.([\w.]+) import ", re.MULTILINE)


def _imported_by(file: Path) -> list[Path]:
    return _imports_in(file.read_text(encoding="utf-8"))


# Keyed by the text, so that a module that is edited and reloaded is seen anew.
@cache
def _imports_in(source: str) -> list[Path]:
    modules = _IMPORT.findall(source)
    return [PACKAGE / f"{module.replace('.', '/')}.py" for module in modules]


def source_files(file: str | Path) -> list[Path]:
    """`file` and all of the package that it imports, by `from pllbm.<module> import`."""
    found, waiting = set(), [Path(file)]
    while waiting:
        if (current := waiting.pop()) not in found:
            found.add(current)
            waiting += _imported_by(current)
    return sorted(found)


def source_digest(file: str) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in source_files(file))).hexdigest()

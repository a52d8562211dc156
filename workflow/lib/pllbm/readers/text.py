"""The one place where a user's file becomes lines of text."""

import codecs
import gzip
import io
import logging
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from pllbm.system.errors import InputError
from pllbm.system.files import open_binary

logger = logging.getLogger(__name__)

GZIP_MARK = b"\x1f\x8b"
WORKBOOK_MARK = b"PK\x03\x04"


def first_bytes(path: str | Path, count: int) -> bytes:
    with open_binary(path) as file:
        return file.read(count)


def read_lines(path: str | Path) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers and without their endings.

    The file may be gzipped, in UTF-8, UTF-16 or Windows-1252, with any kind of line ending.
    """
    opener = gzip.open if first_bytes(path, 2) == GZIP_MARK else open
    found = warned = False
    try:
        with cast(IO[bytes], opener(path, "rb")) as raw:
            encoding = _encoding(raw.read(4))
            raw.seek(0)
            text = io.TextIOWrapper(raw, encoding, errors="surrogateescape")
            for number, line in enumerate(text, start=1):
                if "\0" in line:
                    raise InputError(f"{path}, line {number}: this is not a text file")
                if not line.isascii() and (legacy := _as_windows_1252(line)):
                    if not warned:
                        logger.warning(f"{path}, line {number}: not UTF-8; read as Windows-1252")
                    line, warned = legacy, True
                if line.strip():
                    found = True
                    yield number, line.rstrip("\n").replace("\N{NO-BREAK SPACE}", " ")
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise InputError(f"{path}: the file is damaged or cut off ({error})") from None
    if not found:
        raise InputError(f"{path}: the file is empty")


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8-sig"


def _as_windows_1252(line: str) -> str | None:
    """The line decoded again, if it held bytes that are not UTF-8."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("cp1252")
    return None

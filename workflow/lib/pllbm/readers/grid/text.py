"""The one place where a user's file becomes lines of text."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeVar
from zipfile import BadZipFile, ZipFile, ZipInfo

from pllbm.readers.limits import MOST_BYTES_HELD, MOST_BYTES_STREAMED, MOST_LINE_LENGTH, MOST_ROWS
from pllbm.readers.options import UNSTATED, Reading
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.files import open_binary
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

GZIP_MARK = b"\x1f\x8b"
WORKBOOK_MARK = b"PK\x03\x04"
COMPRESSIONS: dict[bytes, Any] = {GZIP_MARK: gzip, b"\xfd7zXZ": lzma} | {
    b"BZh%d1AY" % level: bz2 for level in range(1, 10)
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"PAR1\x15": "a Parquet file",
    b"$FL2@": "an SPSS file",
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, BadZipFile, RuntimeError)
# Other spaces, and marks that cannot be seen. Files that were joined have a BOM within them.
_INVISIBLE = {0xA0: " ", 0x202F: " ", 0xFEFF: None, 0x200B: None}
_CHUNK_BYTES = 2**22

Entry = TypeVar("Entry")


def first_bytes(path: str | Path, count: int) -> bytes:
    with open_binary(path) as file:
        return file.read(count)


def with_plain_spaces(text: str) -> str:
    return text if text.isascii() else text.translate(_INVISIBLE)


def peek_lines(path: str | Path, reading: Reading) -> Iterator[tuple[int, str]]:
    """The file's lines without warnings, which will come when it is read in earnest."""
    return read_lines(path, reading, warns=False)


def read_lines(
    path: str | Path, reading: Reading = UNSTATED, warns: bool = True
) -> Iterator[tuple[int, str]]:
    """The lines that are not blank or skipped, with their numbers and without their endings."""
    found = False
    for found_line in without_last(_lines(path, reading, warns), reading.skip_footer):
        found = True
        yield found_line
    if not found:
        raise emptiness(path, reading)


def emptiness(path: str | Path, reading: Reading) -> InputError:
    is_cut = reading.skip_rows or reading.skip_footer
    return InputError(f"{path}: {'every row is skipped' if is_cut else 'the file is empty'}")


def without_last(entries: Iterable[Entry], count: int | None) -> Iterator[Entry]:
    if not count:
        yield from entries
        return
    held: deque[Entry] = deque()
    for entry in entries:
        held.append(entry)
        if len(held) > count:
            yield held.popleft()


def check_can_be_held(path: str | Path) -> None:
    """Refuse a file beyond the limits. Counting its bytes and lines is quicker than parsing."""
    n_bytes = n_feeds = n_returns = 0
    with unpacked(path) as raw:
        while chunk := raw.read(_CHUNK_BYTES):
            n_bytes, n_feeds = n_bytes + len(chunk), n_feeds + chunk.count(b"\n")
            n_returns += 0 if n_feeds else chunk.count(b"\r")
            _check_size(path, (n_feeds or n_returns) - 1, n_bytes, MOST_BYTES_HELD)


def _check_size(path: str | Path, n_rows: int, n_bytes: int, most_bytes: int) -> None:
    if n_rows > MOST_ROWS:
        raise InputError(f"{path}: it passes the limit of {MOST_ROWS:,} rows")
    if n_bytes > most_bytes:
        raise InputError(f"{path}: it passes the limit of {most_bytes / 1e9:g} GB after unpacking")


@contextmanager
def unpacked(path: str | Path) -> Iterator[IO[bytes]]:
    """The bytes of a file, which may be compressed, or alone in a zip archive."""
    opening = first_bytes(path, 8)
    for mark, kind in _OTHER_FORMATS.items():
        if opening.startswith(mark):
            raise InputError(f"{path}: this is {kind}; save it as CSV or as a plain .xlsx")
    module = next((one for mark, one in COMPRESSIONS.items() if opening.startswith(mark)), io)
    try:
        if opening.startswith(WORKBOOK_MARK):
            with ZipFile(path) as archive, archive.open(_only_member(archive, path)) as raw:
                yield raw
        else:
            with module.open(path, "rb") as raw:
                yield raw
    except _DAMAGE as error:
        raise InputError(f"{path}: the file is damaged or cut off ({error})") from None


def _only_member(archive: ZipFile, path: str | Path) -> ZipInfo:
    files = [one for one in archive.infolist() if not (one.is_dir() or "__MACOSX" in one.filename)]
    if len(files) != 1:
        names = abbreviated_list(one.filename for one in files)
        raise InputError(f"{path}: this archive holds {names}; unpack it, or save a table as CSV")
    return files[0]


def _lines(path: str | Path, reading: Reading, warns: bool) -> Iterator[tuple[int, str]]:
    number = n_letters = 0
    warned, skipped = not warns, reading.skip_rows or 0
    try:
        with unpacked(path) as raw:
            encoding = reading.encoding or _encoding(raw.read(200))
            raw.seek(0)
            text = io.TextIOWrapper(
                raw, encoding, "strict" if reading.encoding else "surrogateescape"
            )
            while line := text.readline(MOST_LINE_LENGTH):
                number, n_letters = number + 1, n_letters + len(line)
                if number > MOST_ROWS or len(line) > _CHUNK_BYTES or number % 1024 == 0:
                    _check_line(path, number, line)
                    _check_size(path, number - 1, n_letters, MOST_BYTES_STREAMED)
                if "\0" in line:
                    raise InputError(f"{path}, line {number}: this is not a text file")
                if not line.isascii():
                    if (legacy := _as_windows_1252(line)) and not warned:
                        logger.warning(
                            f"{path}, line {number}: not UTF-8; read as Windows-1252. "
                            "If names look wrong, give its encoding"
                        )
                    line, warned = with_plain_spaces(legacy or line), warned or bool(legacy)
                if number > skipped and line.strip():
                    yield number, line.rstrip("\n")
    except UnicodeError as error:
        raise InputError(
            f"{path}: the text cannot be decoded ({error}); it is damaged or cut off, or needs "
            f"its encoding, such as {cure(encoding='shift_jis')}"
        ) from None


def _check_line(path: str | Path, number: int, line: str) -> None:
    if len(line) >= MOST_LINE_LENGTH:
        raise InputError(
            f"{path}, line {number}: it passes the limit of {MOST_LINE_LENGTH:,} characters"
        )


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no BOM, UTF-16 shows by the zero in every other byte of a Latin letter.
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if 2 * start[high::2].count(0) > len(start) / 2 and 0 not in start[low::2]:
            return name
    return "utf-8-sig"


def _as_windows_1252(line: str) -> str | None:
    """The line decoded again, if it held bytes that are not UTF-8."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("cp1252")
    return None

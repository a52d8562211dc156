"""What the HDF5 files of a stored fit share: a format version, a JSON header and checksums."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import h5py

from pllbm.errors import InputError

# Format 2 adds ties, absent items and the rankings' origin.
FORMAT_VERSION = 2
READABLE = (1, 2)


def check_version(version: object, name: object) -> None:
    if version not in READABLE:
        raise InputError(
            f"{name}: stored in format {version}, but this pllbm reads up to {FORMAT_VERSION}; "
            "upgrade pllbm"
        )


class _Guarded:
    """A file that keeps its first error to itself, as HDF5 can crash after a failed write."""

    def __init__(self, file: IO[bytes]):
        self._file = file
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        method = getattr(self._file, name)

        def guarded(*arguments: Any) -> Any:
            try:
                return method(*arguments)
            except OSError as error:
                self.error = self.error or error
                return 0

        return guarded


@contextmanager
def writing(file: IO[bytes], header: dict[str, Any], amend: bool = False) -> Iterator[h5py.File]:
    guard = _Guarded(file)
    try:
        # This layout has checksums on its own structure too.
        with h5py.File(guard, "r+" if amend else "w", libver=("v110", "v110")) as content:
            content.guard, content.attrs["format_version"] = guard, FORMAT_VERSION
            write_bytes(content, "header", json.dumps(header).encode())
            yield content
    finally:
        if guard.error:
            raise guard.error


def raise_if_failed(content: h5py.File) -> None:
    if content.guard.error:
        raise content.guard.error


def write_bytes(content: h5py.File, name: str, value: bytes) -> None:
    if name in content:
        del content[name]
    content.create_dataset(name, data=memoryview(value), fletcher32=True)


@contextmanager
def reading(file: IO[bytes], name: str | Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(file, "r") as content:
            check_version(content.attrs["format_version"], name)
            yield content
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{name}: the file is damaged or cut off ({error})") from None


def read_header(content: h5py.File) -> Any:
    return json.loads(content["header"][:].tobytes())

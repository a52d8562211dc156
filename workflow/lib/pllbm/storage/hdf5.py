"""What the HDF5 files of a stored fit share: a format version, a JSON header and checksums."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import h5py

from pllbm.system.errors import InputError

# `upgrade.py` says what each format added.
FORMAT_VERSION = 6
READABLE = range(1, FORMAT_VERSION + 1)

Header = dict[str, Any]


def check_version(version: object, name: object) -> None:
    if version not in READABLE:
        raise InputError(
            f"{name}: stored in format {version}, but this pllbm reads up to {FORMAT_VERSION}; "
            "upgrade pllbm"
        )


class _GuardedFile:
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
def writing(
    file: IO[bytes], header: Header | None = None, amend: bool = False
) -> Iterator[h5py.File]:
    """Open a file as HDF5 to write. One that is amended keeps its header, unless given another."""
    guard = _GuardedFile(file)
    try:
        # This layout has checksums on its own structure too.
        with h5py.File(guard, "r+" if amend else "w", libver=("v110", "v110")) as content:
            content.guard = guard
            if header is not None:
                content.attrs["format_version"] = FORMAT_VERSION
                write_bytes(content, "header", json.dumps(header).encode())
            yield content
    finally:
        if guard.error:
            raise guard.error


def write_file(path: Path, header: Header, arrays: Mapping[str, Any], **attributes: str) -> None:
    with path.open("w+b") as file, writing(file, header) as content:
        content.attrs.update(attributes)
        write_arrays(content, arrays)


def write_arrays(content: h5py.File, arrays: Mapping[str, Any]) -> None:
    for name, values in arrays.items():
        # An array with no numbers can have no chunks.
        packing = {"compression": 1, "shuffle": True, "fletcher32": True} if values.size else {}
        content.create_dataset(name, data=values, **packing)


def read_arrays(content: h5py.File) -> dict[str, Any]:
    return {name: content[name][:] for name in content}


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


def verify(file: IO[bytes], name: str | Path) -> None:
    """Test the checksum of every chunk, by reading it."""
    with reading(file, name) as content:
        # Opened by name, as `values` would give None for a dataset that is damaged.
        for stored in [content[key] for key in content]:
            for chunk in stored.iter_chunks():
                stored[chunk]


def read_header(content: h5py.File) -> Any:
    return json.loads(content["header"][:].tobytes())

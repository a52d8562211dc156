"""Compiled kernels on disk, safe for many jobs and many kinds of processor at once.

numba's own cache misses edits to a callee in another file, and its writers share an index, which
can end up pointing at another's code. Here an entry is one file, named by all that decides it.
"""

import hashlib
import logging
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
import numpy as np
from filelock import FileLock
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from pllbm.system.dependencies import source_digest

# How long to wait for another job that compiles the same kernel, in seconds.
_PATIENCE = 300
_CHECKSUM_BYTES = 32

_numba: Any = numba
_results: Any = CompileResult


class KernelCache:
    """What a numba dispatcher asks of its cache. The lock only saves work, so it may fail."""

    def __init__(self, function: Any):
        self._name = function.__name__
        root = Path(_numba.config.CACHE_DIR or user_cache_path("pllbm"))
        self.cache_path = root / source_digest(function.__code__.co_filename)[:16]
        self._lock: Any = None

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        if (content := _read(path)) is None:
            announce_compiling()
            with suppress(OSError, NotImplementedError):
                self._lock = FileLock(self.cache_path / f"{self._name}.lock", _PATIENCE)
                self._lock.acquire()
            content = _read(path)
        return content and _results._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        path, content = self._path(signature, result.codegen), dumps(result._reduce())
        partial = path.with_suffix(f".{uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            os.replace(partial, path)
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            _say(
                f"Compiled code cannot be kept in {self.cache_path.parent} ({error.strerror}), so "
                "every run compiles. Set NUMBA_CACHE_DIR to a folder that can be written."
            )

    def release(self) -> None:
        if self._lock is not None:
            self._lock.release()

    def _path(self, signature: Any, codegen: Any) -> Path:
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        key = repr((signature, codegen.magic_tuple(), versions, _numba.config.BOUNDSCHECK))
        return self.cache_path / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"


def can_be_compiled_ahead(function: Any) -> bool:
    """Whether a kernel is neither in memory nor on disk, and could be kept on disk."""
    kept = getattr(function, "_cache", None)
    if not isinstance(kept, KernelCache) or function.signatures:
        return False
    with suppress(OSError):
        kept.cache_path.mkdir(parents=True, exist_ok=True)
    return os.access(kept.cache_path, os.W_OK) and not any(
        kept.cache_path.glob(f"{function.__name__}-*")
    )


def announce_compiling() -> None:
    _say("Compiling for this machine, which takes a minute or two. Later runs reuse it.")


def _read(path: Path) -> bytes | None:
    """A damaged entry counts as none."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


@cache
def _say(message: str) -> None:
    logging.getLogger(__name__).warning(message)

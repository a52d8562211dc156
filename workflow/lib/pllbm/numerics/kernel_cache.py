"""Compiled kernels on disk, safe for many jobs and many kinds of processor at once.

numba's own cache misses edits to a callee in another file, and its writers share an index, which
can end up pointing at another's code. Here an entry is one file, named by all that decides it.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
import time
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from pllbm.system.locks import take_lock

# How long to wait for another job that compiles the same kernel, in seconds.
_PATIENCE = 300
_CHECKSUM_BYTES = 32
# Code that no run has used for this long is of an earlier version.
_UNUSED_SECONDS = 60 * 24 * 3600
_OWN_FOLDER = re.compile(r"[0-9a-f]{16}")
_OWN_FILE = re.compile(r"\w+(\.lock|-[0-9a-f]{24}(\.[0-9a-f]{32})?)")
# Nothing can be written under a file. A shared temporary folder would let others plant code.
_NOWHERE = Path(__file__)

_numba: Any = numba
_results: Any = CompileResult


class KernelCache:
    """One kernel's cache, for its numba dispatcher. The lock only saves work, so it may fail."""

    def __init__(self, name: str, source_digest: str):
        self._name, self._locks = name, ExitStack()
        self.cache_path = _root(_numba.config.CACHE_DIR) / source_digest[:16]

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Loading needs only numba's runtime. Its compiler takes a third of a second to import.
        rtsys.initialize(context)
        path = self._path(signature, context.codegen())
        if (content := _read(path)) is None:
            announce_compiling()
            with suppress(OSError):
                self.cache_path.mkdir(parents=True, exist_ok=True)
                lock = (self.cache_path / f"{self._name}.lock").open("ab")
                take_lock(self._locks.enter_context(lock), _PATIENCE)
            content = _read(path)
        with suppress(OSError):
            os.utime(self.cache_path)
        return content and _results._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        # As in numba's own cache: such code holds addresses that another process lacks.
        if result.library.has_dynamic_globals or result.lifted:
            return
        path, content = self._path(signature, result.codegen), dumps(result._reduce())
        partial = path.with_suffix(f".{uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            os.replace(partial, path)
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            root = self.cache_path.parent
            where = "without a home folder" if root == _NOWHERE else f"in {root} ({error.strerror})"
            _say(
                f"Compiled code cannot be kept {where}, so every run compiles. "
                "Set NUMBA_CACHE_DIR to a folder that can be written."
            )
        _prune(self.cache_path.parent)

    def flush(self) -> None:
        """Delete this kernel's entries, as a dispatcher's `recompile` asks."""
        for entry in self.entries():
            entry.unlink(missing_ok=True)

    def entries(self) -> list[Path]:
        return list(self.cache_path.glob(f"{self._name}-*"))

    def release(self) -> None:
        self._locks.close()

    def _path(self, signature: Any, codegen: Any) -> Path:
        python = sys.implementation.cache_tag, getattr(sys, "abiflags", "")
        versions = python, numba.__version__, np.__version__
        key = repr((signature, codegen.magic_tuple(), versions, _numba.config.BOUNDSCHECK))
        return self.cache_path / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"


@cache
def _root(chosen: str) -> Path:
    if chosen:
        return Path(chosen)
    with suppress(RuntimeError, KeyError):
        if (usual := user_cache_path("pllbm")).is_absolute():
            return usual
    return _NOWHERE


@cache
def _prune(root: Path) -> None:
    """Delete long-unused code, but only files with our names: others may share the folder."""
    with suppress(OSError):
        for folder in list(root.iterdir()):
            with suppress(OSError):
                is_unused = time.time() - folder.stat().st_mtime > _UNUSED_SECONDS
                if is_unused and _OWN_FOLDER.fullmatch(folder.name):
                    for file in list(folder.iterdir()):
                        if _OWN_FILE.fullmatch(file.name):
                            file.unlink()
                    folder.rmdir()


def can_be_compiled_ahead(function: Any) -> bool:
    """Whether a kernel is neither in memory nor on disk, and could be kept on disk."""
    kept = getattr(function, "_cache", None)
    if not isinstance(kept, KernelCache) or function.signatures:
        return False
    with suppress(OSError):
        kept.cache_path.mkdir(parents=True, exist_ok=True)
    return os.access(kept.cache_path, os.W_OK) and not kept.entries()


def announce_compiling() -> None:
    _say("Compiling for this machine. Later runs reuse it.")


def _read(path: Path) -> bytes | None:
    """An entry's content, or None if it is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


@cache
def _say(message: str) -> None:
    logging.getLogger(__name__).warning(message)

"""A journal of a chain's steps, from which a run that was stopped carries on.

It is only ever added to, and each record has a checksum, so a kill can spoil only the last one.
"""

import hashlib
import io
import json
import logging
import os
import struct
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from pllbm.files import naming
from pllbm.sampler.position import Position, Step, position_bytes, position_from
from pllbm.sampler.segment import Segment

logger = logging.getLogger(__name__)

_HEAD = struct.Struct("<QI")  # a record's length and checksum
# The search is recorded ever less often, at a risk of this share of the time so far.
_AT_RISK = 0.05


def journalled(
    folder: Path, chain: int, identity: Any, run: Callable[[Position | None], Iterator[Step]]
) -> Iterator[Step]:
    """The steps on record, then the rest from `run`. Only an equal `identity` finds a record."""
    key = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:16]
    path, salt, last = folder / f".chain_{chain}-{key}.checkpoint", zlib.crc32(key.encode()), None
    with naming(path), path.open("a+b") as file:
        file.seek(0)
        for step in _recorded(file, salt):
            last = step[1]
            yield step
        if last:
            logger.warning(f"Chain {chain} carries on from iteration {last.done:,}.")
        for segment, position in run(last):
            if segment or last is None or last.seconds < (1 - _AT_RISK) * position.seconds:
                record, last = _encoded(segment, position), position
                file.write(_HEAD.pack(len(record), zlib.crc32(record, salt)) + record)
                file.flush()
            yield segment, position


def clear_checkpoints(folder: Path, chain: int | str = "*") -> None:
    for path in folder.glob(f".chain_{chain}-*.checkpoint"):
        path.unlink(missing_ok=True)


def _recorded(file: IO[bytes], salt: int) -> Iterator[Step]:
    """Whatever follows the last sound record is cut off."""
    size, end = os.fstat(file.fileno()).st_size, 0
    while len(head := file.read(_HEAD.size)) == _HEAD.size:
        length, checksum = _HEAD.unpack(head)
        if not 0 < length <= size or zlib.crc32(record := file.read(length), salt) != checksum:
            break
        end = file.tell()
        yield _decoded(record)
    file.truncate(end)
    file.seek(end)


def _encoded(segment: Segment | None, position: Position) -> bytes:
    arrays = list(segment or ())
    arrays[:2] = [labels.astype(np.min_scalar_type(labels.max())) for labels in arrays[:2]]
    np.savez(file := io.BytesIO(), np.frombuffer(position_bytes(position), np.uint8), *arrays)
    return file.getvalue()


def _decoded(record: bytes) -> Step:
    position, *arrays = np.load(io.BytesIO(record)).values()
    arrays[:2] = [labels.astype(np.int32) for labels in arrays[:2]]
    return Segment(*arrays) if arrays else None, position_from(position.tobytes())

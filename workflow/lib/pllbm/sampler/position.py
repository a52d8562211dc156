"""Where a chain stands between two segments."""

import io
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pllbm.numerics.arrays import Ints
from pllbm.sampler.schedule import State
from pllbm.sampler.segment import Segment


class Position(NamedTuple):
    """All that a chain needs to go on as if it had never stopped."""

    done: int
    state: State
    generator: Mapping[str, Any]
    watched: Ints  # the numbers of clusters and of blocks in the burn-in, since the search
    rounds: int
    seconds: float
    orders: Ints  # the ranked items as the ties now stand; empty if there are none
    hunt: tuple[Any, ...] = ()  # the arrays of a search that is under way


# There is no segment during the search.
Step = tuple[Segment | None, Position]


def position_bytes(position: Position) -> bytes:
    plain = json.dumps([position.done, position.generator, position.rounds, position.seconds])
    arrays = position.watched, *position.state, position.orders, *position.hunt
    np.savez(file := io.BytesIO(), np.array(plain), *arrays)
    return file.getvalue()


def position_from(stored: bytes) -> Position:
    plain, watched, w, x, logs, orders, *hunt = np.load(io.BytesIO(stored)).values()
    done, generator, rounds, seconds = json.loads(plain.item())
    return Position(done, State(w, x, logs), generator, watched, rounds, seconds, orders, (*hunt,))

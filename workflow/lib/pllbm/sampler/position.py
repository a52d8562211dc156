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

    done: int  # iterations
    state: State
    generator: Mapping[str, Any]  # the state of the random numbers
    # The numbers of clusters and of blocks since the search, from which the rounds are chosen.
    burn_in_counts: Ints = np.empty((2, 0), np.int32)
    rounds: int = 1
    seconds: float = 0.0
    tie_orders: Ints = np.empty(0, int)  # the ranked items as they now stand, if there are ties
    search: tuple[Any, ...] = ()  # the arrays of a search that is under way

    @property
    def search_share(self) -> float | None:
        """How much of the search is done, while it is under way."""
        return float(self.search[0][0]) if self.search else None


# There is no segment during the search.
Step = tuple[Segment | None, Position]


def encode_position(position: Position) -> bytes:
    plain = json.dumps([position.done, position.generator, position.rounds, position.seconds])
    arrays = position.burn_in_counts, *position.state, position.tie_orders, *position.search
    np.savez(file := io.BytesIO(), np.array(plain), *arrays)
    return file.getvalue()


def decode_position(stored: bytes) -> Position:
    plain, burn_in_counts, w, x, logs, tie_orders, *search = np.load(io.BytesIO(stored)).values()
    done, generator, rounds, seconds = json.loads(plain.item())
    return Position(
        done, State(w, x, logs), generator, burn_in_counts, rounds, seconds, tie_orders, (*search,)
    )

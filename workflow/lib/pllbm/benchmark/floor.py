"""The floor: the time that NumPy takes to draw one exponential for each ranked position."""

from time import thread_time

import numpy as np

# A sample draws at least this many, so that the clock can resolve it.
_LEAST_DRAWS = 1_000_000


class FloorClock:
    """A clock that samples the floor during a long run, so that both meet the same noise."""

    def __init__(self, n_positions: int):
        self._positions, self._rng = n_positions, np.random.default_rng(0)
        self._buffer = np.ones(max(self._positions, _LEAST_DRAWS))
        self._seconds: list[float] = []

    def sample(self) -> None:
        # Processor time, as the run itself may hold every core.
        began = thread_time()
        self._rng.standard_exponential(out=self._buffer)
        self._seconds.append((thread_time() - began) * self._positions / len(self._buffer))

    @property
    def floor(self) -> float:
        """The median of the samples, in seconds."""
        return float(np.median(self._seconds))

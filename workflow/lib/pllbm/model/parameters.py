"""A model's parameters in one draw, and the stacking of many draws into arrays."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from pllbm.numerics.arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    from pllbm.model.family import Family

# Arrays by name. The length of an axis such as "clusters" in each draw is called "n_clusters".
Arrays = Mapping[str, Any]
_VARYING_AXES = ("clusters", "blocks", "runs")


class BlockModel(NamedTuple):
    """All that the likelihood needs. The items of a block share one strength in each cluster."""

    w: Ints
    x: Ints
    log_strengths: Floats


class State(Protocol):
    """A family's named tuple of parameters: these four in this order, and then its own."""

    @property
    def w(self) -> Ints:
        """Each assessor's cluster. Labels count from 0, without gaps."""

    @property
    def x(self) -> Ints:
        """Each item's block."""

    @property
    def log_strengths(self) -> Floats:
        """The blocks' log-strengths, clusters by blocks."""

    @property
    def shapes(self) -> Floats:
        """The shapes of the priors if they are learned, and otherwise none."""

    @property
    def family(self) -> "Family": ...

    @property
    def _replace(self) -> Callable[..., Any]: ...

    def as_block_model(self) -> BlockModel:
        """The log-strengths that the rankings follow. An item with its own becomes a block."""


class Parameter(NamedTuple):
    """A named array of a draw. Axes whose length differs between draws come first.

    Draws are stacked by flattening those axes into rows, and putting the rows end to end.
    """

    name: str
    axes: tuple[str, ...]  # such as "clusters", "blocks", "assessors" and "items"
    is_log_strength: bool = False  # whether it shifts with its cluster's arbitrary scale
    is_given: bool = False  # whether it is data, which a stack of draws holds only once

    @property
    def varying_axes(self) -> tuple[str, ...]:
        return tuple(axis for axis in self.axes if axis in _VARYING_AXES)

    def stack(self, of_draws: Sequence[Any]) -> Any:
        if not self.varying_axes:
            return np.stack(of_draws[:1] if self.is_given else of_draws)
        row = np.shape(of_draws[0])[len(self.varying_axes) :]
        return np.concatenate(of_draws, axis=None).reshape(-1, *row)


W, X = Parameter("w", ("assessors",)), Parameter("x", ("items",))
LOG_STRENGTHS = Parameter("log_strengths", ("clusters", "blocks"), is_log_strength=True)
SHAPES = Parameter("shapes", ("shapes",))


class Rows:
    """Where each draw lies in a parameter's stacked array."""

    def __init__(self, parameter: Parameter, counts: Arrays):
        lengths = [counts[f"n_{axis}"] for axis in parameter.varying_axes]
        self._shapes = np.reshape(lengths, (len(lengths), len(counts["n_clusters"]))).T
        self.lengths: Ints = self._shapes.prod(axis=1, dtype=np.int64)
        self._starts = np.append(0, np.cumsum(self.lengths)) * (not parameter.is_given)

    def unstack(self, stacked: Any, places: Ints) -> Iterator[Any]:
        """The arrays of the draws at `places`, which ascend. One slice of `stacked` is read now."""
        first = self._starts[places[0]]
        rows = stacked[first : self._starts[places[-1]] + self.lengths[places[-1]]]
        ranges = (self._starts[places] - first).tolist(), self.lengths[places].tolist()
        return (
            rows[start : start + length].reshape((*shape, *rows.shape[1:]))
            for start, length, shape in zip(*ranges, self._shapes[places].tolist(), strict=True)
        )


def select(parameters: Iterable[Parameter], arrays: Arrays, is_chosen: Mask) -> dict[str, Any]:
    """The chosen draws' rows of each parameter in `arrays`, or nothing if no draw is chosen."""
    return {
        one.name: arrays[one.name][
            slice(None)
            if is_chosen.all() or one.is_given
            else np.repeat(is_chosen, Rows(one, arrays).lengths)
        ]
        for one in parameters
        if one.name in arrays and is_chosen.any()
    }

"""What a family of models must state. Storage, summaries and the report know no more of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from pllbm.model.parameters import LOG_STRENGTHS, SHAPES, Arrays, Parameter, Rows, State, W, X
from pllbm.numerics.arrays import Floats, Ints

# The length of the first two axes differs between draws. Any other's is the same in a whole chain.
_VARYING = ("clusters", "blocks")


@dataclass(frozen=True)
class Family:
    """The priors and parameters of models that differ only in which partitions they infer."""

    state: Callable[..., State]  # its named tuple of parameters
    own: tuple[Parameter, ...]  # that tuple's fields after the first four
    # Each shape that can be learned, with the words for what it governs. The first is the option
    # `shape`, which may be given only if there is no other.
    shapes: dict[str, str]
    samplers: tuple[str, ...]  # folders of `sampler/`, of which the last must suit any data
    # A draw from the prior, given the labels, the first shape, and the shapes that are learned.
    simulate: Callable[[Ints, Ints, float, Floats, Generator], State] | None = None
    # An unseen cluster's row of `as_block_model`, drawn given a state and its first shape.
    new_cluster: Callable[[Any, float, Generator], Floats] | None = None
    # Whether the assessors of a cluster may differ. Such a family takes covariates, and
    # `draws/individuals.py` stands in for the two functions above.
    assessors_vary: bool = False
    # Whether the items of a block may differ in strength. The own parameters of many items are
    # then stored for only some draws.
    items_vary: bool = False
    sweep_opens_clusters: bool = True  # if not, only splits and merges change their number
    relative_cost: float = 1.0  # of moving the assessors, for the time that a job asks for
    iterations: int = 4000  # the default length of a chain
    unused_options: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for one in self.own:
            leading = tuple(axis for axis in _VARYING if axis in one.axes)
            if one.axes[: len(leading)] != leading:
                raise ValueError(f"the axes of {one.name} must begin with {leading}, in that order")

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return W, X, LOG_STRENGTHS, SHAPES, *self.own

    @property
    def has_departures(self) -> bool:
        """Whether items depart from a block's strength. A cloud has no one strength to leave."""
        return self.items_vary and not self.assessors_vary

    @property
    def always_learns_shapes(self) -> bool:
        return len(self.shapes) > 1

    def flat_state(self, w: Ints, x: Ints, shapes: Floats) -> State:
        """The state with these labels and shapes, in which all other parameters are zero."""
        sizes = {"assessors": len(w), "items": len(x)}
        sizes |= {"clusters": w.max() + 1, "blocks": x.max() + 1}
        logs, *own = (np.zeros([sizes[a] for a in one.axes]) for one in (LOG_STRENGTHS, *self.own))
        return self.state(w, x, logs, shapes, *own)

    def stack(self, states: Sequence[State]) -> dict[str, Any]:
        """The states as named arrays, without the shapes if none is learned."""
        present = [one for one in self.parameters if one != SHAPES or len(states[0].shapes)]
        return {one.name: one.stack([getattr(s, one.name) for s in states]) for one in present}

    def unstack(self, arrays: Arrays) -> list[State]:
        counts = {"n_clusters": arrays["w"].max(1) + 1, "n_blocks": arrays["x"].max(1) + 1}
        places = np.arange(len(arrays["w"]))
        arrays = {"shapes": np.empty((len(places), 0)), **arrays}
        columns = (Rows(one, counts).unstack(arrays[one.name], places) for one in self.parameters)
        return list(map(self.state, *columns))

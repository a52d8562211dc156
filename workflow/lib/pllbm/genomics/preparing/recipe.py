"""The choices that decide how a matrix becomes rankings."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# The genes that are kept by default, at most, and the share of them that a sample then ranks.
DEFAULT_GENES, DEFAULT_DEPTH = 2000, 0.4


class Draw(NamedTuple):
    """Genes at random. Complete ones with a variance between the first and last edge come first."""

    genes: int
    seed: int = 0
    variances: Sequence[float] = (0.0, float("inf"))  # equally many come from between each two
    include: Sequence[str] = ()


class GeneChoice(NamedTuple):
    """The listed genes, then those with enough values, then the most variable or else a draw."""

    listed: str | Path | list[str] | None = None
    most_variable: int | None = None
    max_missing: float = 0.5
    draw: Draw | None = None
    at_most: int | None = None  # as `most_variable`, but fewer are no cause for a warning

    @property
    def asked(self) -> int | None:
        """How many genes there should be."""
        return self.draw.genes if self.draw else self.most_variable


class Recipe(NamedTuple):
    genes: GeneChoice = GeneChoice(at_most=DEFAULT_GENES)
    depth: int | None = None
    transform: str | None = "auto"  # with None there is none, and counts get a warning
    zeros: str | None = None  # "ranked" or "unranked", or else as the values suggest
    centre: bool = True
    seed: int = 0
    layer: str | None = None

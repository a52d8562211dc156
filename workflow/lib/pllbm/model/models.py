"""The table of models. A family's module is imported on first use, so `--help` need not wait."""

from importlib import import_module
from itertools import product
from typing import NamedTuple

from pllbm.model.family import Family

# Each family's module in `model/families/`, and the name of its model that infers both partitions.
_FAMILIES = {
    "blocks": "joint",
    "hierarchical": "hierarchical",
    "factor": "factor",
}
# The paper's names for its models that hold the blocks, the clusters, or both.
_HOLDING = {(True, False): "assessor-only", (False, True): "item-only", (False, False): "fixed"}
# The paper's own model, which is the default.
JOINT = _FAMILIES["blocks"]


class Model(NamedTuple):
    """A family, and which margins move. The partition of any other margin is held."""

    module: str
    moves_assessors: bool
    moves_items: bool

    @property
    def family(self) -> Family:
        found: Family = import_module(f"pllbm.model.families.{self.module}").FAMILY
        return found

    @property
    def name(self) -> str:
        """The model's name for users, such as "joint", "item-only" or "hierarchical-fixed"."""
        whole, held = _FAMILIES[self.module], _HOLDING.get((self.moves_assessors, self.moves_items))
        return f"{whole}-{held}".removeprefix(f"{JOINT}-") if held else whole

    @property
    def has_strength_for_each_item(self) -> bool:
        """Whether it infers clusters from a table with a column for every item."""
        return self.family.items_vary or (self.moves_assessors and not self.moves_items)

    def holding(self, clusters: bool, blocks: bool) -> "Model":
        """The model that is left when these partitions are held too."""
        moving = self.moves_assessors and not clusters, self.moves_items and not blocks
        return Model(self.module, *moving)


MODELS = {
    model.name: model
    for model in (Model(*fields) for fields in product(_FAMILIES, (True, False), (True, False)))
}
# A cohort holds no partition of its own, and is analysed to find groups.
COHORT_MODELS = [*_FAMILIES.values(), _HOLDING[True, False], _HOLDING[False, True]]

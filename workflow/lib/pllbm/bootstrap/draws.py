"""An ensemble's draws: those of its members, as if each had fitted every assessor."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from pllbm.bootstrap.out_of_bag import beats_chance, gain_over_chance
from pllbm.bootstrap.placed import label_rows, placed_draws
from pllbm.bootstrap.trees.branches import Branches, find_branches
from pllbm.data.rankings import Rankings
from pllbm.draws.protocol import Cut, Draws, placing_draws
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Ints
from pllbm.sampler.options import Options
from pllbm.sampler.start import GroupNames
from pllbm.storage.kinds import EnsembleFolder
from pllbm.storage.member_file import Member, fitted_assessors


class MemberDraws(Draws):
    Folder = EnsembleFolder

    def __init__(
        self,
        data: Rankings,
        options: Options,
        members: list[Member],
        names: GroupNames | None = None,
    ):
        super().__init__(data, options, members, names)
        self.members = members

    @cached_property
    def gain(self) -> dict[str, float]:
        return gain_over_chance(self.data, self.members)

    @cached_property
    def branches(self) -> dict[str, Branches]:
        return find_branches(self.members, self.options, beats_chance(self.gain))

    def label_rows(self, margin: str) -> Ints:
        return label_rows(self.members, margin)

    def whole(self, most: int) -> tuple[int, Iterator[State]]:
        each = min(max(most // len(self.members), 1), len(self.members[0].draws))
        draws = (draw for member in self.members for draw in placed_draws(member)[-each:])
        return each * len(self.members), draws

    def parts(self) -> Iterator[Iterable[State]]:
        return map(placed_draws, self.members)

    def far_apart(self) -> Iterator[State]:
        return (member.draws[-1] for member in self.members)

    def for_prediction(self) -> Iterator[tuple[State, Ints]]:
        family = self.options.family
        each = (
            -(-placing_draws(len(self.data.items)) // len(self.members))
            if family.assessors_vary
            else 0
        )
        for member in self.members:
            fitted = fitted_assessors(member.sample, family)
            yield from ((draw, fitted) for draw in member.draws[-each:])

    def _cut(self, margin: str, n_groups: int | None) -> Cut:
        branches = self.branches[margin]
        n_groups = n_groups or branches.proposed_level
        return Cut(branches.cut(n_groups)[0], n_groups > branches.n_separable)

"""The part of a summary that only the factor model has."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, cast

import pandas as pd

from pllbm.data.rankings import covariates
from pllbm.draws.factors.effects import effects
from pllbm.draws.factors.positions import Axes, principal_axes
from pllbm.draws.factors.wording import choice_in_words, effects_in_words
from pllbm.draws.margins import MARGINS
from pllbm.draws.protocol import Draws
from pllbm.model.families.factor import FactorState
from pllbm.system.errors import check_choice

_DRAWS_FOR_AXES, _DRAWS_FOR_EFFECTS = 400, 4000


class Factors:
    def __init__(self, draws: Draws):
        self._draws, self._data = draws, draws.data
        self._effects: dict[int | None, pd.DataFrame] = {}

    def __len__(self) -> int:
        return int(self._one_draw.positions.shape[1])

    @cached_property
    def _one_draw(self) -> FactorState:
        return next(self._whole(1))

    @cached_property
    def axes(self) -> Axes:
        return principal_axes(lambda: self._whole(_DRAWS_FOR_AXES))

    def positions(self, margin: str) -> pd.DataFrame:
        check_choice("margin", margin, tuple(MARGINS))
        index = pd.Index(getattr(self._data, margin), name=MARGINS[margin].entity)
        columns = [f"factor_{number}" for number in range(1, len(self.axes.shares) + 1)]
        return pd.DataFrame(getattr(self.axes, margin), index, columns, copy=True)

    def effects(self, reference: int | None = None) -> pd.DataFrame:
        if reference not in self._effects:
            has_any = any(margin.codings for margin in covariates(self._data).values())
            draws = self._whole(_DRAWS_FOR_EFFECTS) if has_any else [self._one_draw]
            self._effects[reference] = effects(self._data, draws, reference)
        return self._effects[reference].copy()

    def to_dict(self) -> dict[str, Any]:
        is_given = self._draws.options.factors is not None
        n_held = 1 if self._draws.options.moves_assessors else int(self._one_draw.w.max()) + 1
        return {
            "count": len(self),
            "choice": choice_in_words(len(self), is_given, len(self._data.items), n_held),
            "shares": self.axes.shares.tolist(),
            "covariates": {
                m: list(map(str, of.codings)) for m, of in covariates(self._data).items()
            },
            "effects": effects_in_words(self.effects()),
        }

    def _whole(self, most: int) -> Iterator[FactorState]:
        return cast(Iterator[FactorState], self._draws.whole(most)[1])

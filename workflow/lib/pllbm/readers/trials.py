"""Trying each cure before it is advised, and showing the first ranking that it would give."""

from collections.abc import Callable
from typing import Any

from pllbm.data.account import first_ranking
from pllbm.data.rankings import Rankings, packed
from pllbm.readers.doubts import Doubt, held_warnings
from pllbm.readers.options import Reading, checked_reading
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.phrases import pluralised
from pllbm.system.warnings_off import warnings_off

# A trial reads the source again, so a message makes only so many, of so many bytes in all.
_MOST_TRIALS, _MOST_BYTES = 200, 10_000_000
_PLACES_SHOWN = 5
_ADDED_TO = ("drop_columns", "blank", "where")


class Trials:
    """The trials of one source of about `n_bytes`, whose `reading` a cure changes."""

    def __init__(self, read: Callable[[Reading], Rankings], reading: Reading, n_bytes: int):
        self._read, self._reading = read, reading
        self._affordable = self._n_left = min(_MOST_TRIALS, _MOST_BYTES // max(n_bytes, 1))

    def message(self, doubt: Doubt, is_refusal: bool) -> str:
        """The doubt with those of its cures that lead to a reading."""
        self._n_left, advice, dead_ends = self._affordable, [], []
        for words, options in doubt.cures.items():
            try:
                advice.append(f"{words} {cure(**options)} ({self._outcome(options)})")
            except InputError as error:
                dead_ends.append((options, error.cause if isinstance(error, Doubt) else error))
        if is_refusal and dead_ends and not advice:
            advice = [f"Even with {cure(**dead_ends[0][0])}, it is refused: {dead_ends[0][1]}"]
        return ". ".join([doubt.cause, *advice])

    def _outcome(self, options: dict[str, Any], earlier: tuple[Reading, ...] = ()) -> str:
        """What the options lead to, in words. It raises the refusal if they lead nowhere."""
        earlier = earlier or (self._reading,)
        before = vars(earlier[-1])
        added = {name: dict.fromkeys([*before[name], *options.get(name, ())]) for name in _ADDED_TO}
        cured = checked_reading(before | options | {name: [*one] for name, one in added.items()})
        if cured in earlier:
            raise InputError("the same fault remains")
        if self._n_left == 0:
            return "not tried, as that would take long"
        self._n_left -= 1
        try:
            with warnings_off(), held_warnings():
                data = self._read(cured)
        except Doubt as later:
            # Insisting would pass any check, so it shows nothing of the cure before it.
            further = (one for one in later.cures.values() if one != {"insist": True})
            if any(self._leads_on(one, (*earlier, cured)) for one in further):
                return "a further choice follows"
            raise
        first = first_ranking(packed(data), data.items, _PLACES_SHOWN)
        return (
            f"then {pluralised(packed(data).n_rankings, 'ranking')}, of which the first is {first}"
        )

    def _leads_on(self, options: dict[str, Any], earlier: tuple[Reading, ...]) -> bool:
        try:
            self._outcome(options, earlier)
        except InputError:
            return False
        return True

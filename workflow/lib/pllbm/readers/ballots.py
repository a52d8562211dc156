"""Rankings that break the rules: skipped ranks, overvotes, repeats and non-finishers.

Each follows a policy that the user chooses. With none, the file is refused once all of it is read,
so that one refusal names every choice that is needed.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pllbm.readers.doubts import Doubt
from pllbm.readers.grid.row import Row
from pllbm.readers.options import Reading
from pllbm.system.advice import option
from pllbm.system.phrases import pluralised


class Overvote(list[str]):
    """The items marked at a rank that allows only one. Empty if the file does not name them."""


# A place lists its items, which tie. A skipped rank is an empty place.
Places = Sequence[list[str]]


def as_places(names: list[str], tied: list[bool]) -> list[list[str]]:
    places: list[list[str]] = []
    for name, is_tied in zip(names, tied, strict=True):
        if is_tied:
            places[-1].append(name)
        else:
            places.append([name])
    return places


class _Fault(NamedTuple):
    noun: str
    # What each policy does. A refusal suggests the first.
    effects: dict[str, str]


_STOP = "the ranking ends there"
_FAULTS = {
    "skipped_ranks": _Fault("a skipped rank", {"close": "later choices move up", "stop": _STOP}),
    "overvotes": _Fault(
        "an overvote",
        {
            "stop": _STOP,
            "skip": "that rank is passed over",
            "tie": "its items tie, where the file names them",
        },
    ),
    "repeats": _Fault("a repeated item", {"first": "it keeps its first place", "stop": _STOP}),
    "non_finishers": _Fault(
        "non-finishers", {"last": "they tie last", "unranked": "they are unranked"}
    ),
}


class Policies:
    def __init__(self, reading: Reading):
        self._chosen = {fault: getattr(reading, fault) for fault in _FAULTS}
        self._touched: Counter[str] = Counter()
        self._first_refusal: Doubt | None = None

    def choose(self, fault: str, row: Row, cause: Doubt, times: int = 1) -> str:
        """The policy for a fault that this ranking has. Call it once for each ranking."""
        self._touched[fault] += times
        if self._is_chosen(fault):
            return str(self._chosen[fault])
        self._first_refusal = self._first_refusal or row.error(cause.cause, cause.cures)
        return next(iter(_FAULTS[fault].effects))

    def with_overvotes(self, places: Places) -> list[list[str]]:
        """The places, with each tie as an overvote if the user has chosen a policy for those."""
        is_chosen = self._chosen["overvotes"] is not None
        return [Overvote(place) if is_chosen and len(place) > 1 else place for place in places]

    def settle(
        self, places: Places, row: Row, times: int = 1, causes: dict[str, Doubt] | None = None
    ) -> tuple[list[str], list[bool]]:
        """The items, best first, and whether each ties with the one before.

        `causes` replaces the default wording of a fault in a refusal.
        """
        names: dict[str, bool] = {}
        policies: dict[str, str] = {}

        def policy(fault: str, cause: str) -> str:
            if fault not in policies:
                doubt = (causes or {}).get(fault) or Doubt(cause)
                policies[fault] = self.choose(fault, row, doubt, times)
            return policies[fault]

        end = len(places)
        while end and not places[end - 1] and not isinstance(places[end - 1], Overvote):
            end -= 1
        for number, place in enumerate(places[:end], start=1):
            if isinstance(place, Overvote):
                chosen = policy("overvotes", f"there is an overvote at place {number}")
                if chosen == "stop":
                    break
                place = place if chosen == "tie" else []
            elif (
                not place and policy("skipped_ranks", f"there is a gap at place {number}") == "stop"
            ):
                break
            fresh = [name for name in dict.fromkeys(place) if name not in names]
            if len(fresh) < len(place):
                again = next(iter(Counter(place) - Counter(fresh)))
                if policy("repeats", f"item {again!r} is ranked twice") == "stop":
                    break
            names |= {name: at > 0 for at, name in enumerate(fresh)}
        return list(names), list(names.values())

    def finish(self) -> list[str]:
        """Notes on the rankings that each policy touched. Refuses a fault that has no policy."""
        if self._first_refusal is None:
            return [
                f"{self._count(fault)}: {_FAULTS[fault].effects[self._chosen[fault]]}."
                for fault in self._touched
            ]
        needed = [fault for fault in self._touched if not self._is_chosen(fault)]
        choices = [
            f"{self._count(fault)}: with {option(fault)} "
            + "; with ".join(f"{name}, {effect}" for name, effect in _FAULTS[fault].effects.items())
            for fault in needed
        ]
        example = {fault: next(iter(_FAULTS[fault].effects)) for fault in needed}
        cause, cures = self._first_refusal.cause, self._first_refusal.cures
        raise Doubt(". ".join([cause, *choices]), {"Choose, as": example} | cures)

    def _is_chosen(self, fault: str) -> bool:
        return self._chosen[fault] not in (None, "refuse")

    def _count(self, fault: str) -> str:
        number = self._touched[fault]
        verb = "has" if number == 1 else "have"
        return f"{pluralised(number, 'ranking')} {verb} {_FAULTS[fault].noun}"

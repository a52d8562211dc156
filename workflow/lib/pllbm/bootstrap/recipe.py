"""What all members of an ensemble share."""

from dataclasses import asdict
from typing import Any, NamedTuple

from pllbm.bootstrap.options import member_options, member_start
from pllbm.data.rankings import Rankings, digest
from pllbm.sampler.options import (
    OPTION_TABLE,
    TARGET_KEYS,
    Options,
    warn_of_unused,
)
from pllbm.sampler.start import (
    FILE_KEYWORDS,
    GroupNames,
    Start,
    as_seen_under,
    chain_starts,
    held_model,
    start_digest,
)
from pllbm.storage.hdf5 import Header
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list


class Recipe(NamedTuple):
    """All that decides a member's draws, but for its number."""

    data: Rankings
    options: Options
    starts: list[Start]  # one for each of a member's chains
    names: GroupNames

    def header(self, number: int) -> Header:
        return {
            "member": number,
            "data_sha256": digest(self.data),
            "options": asdict(self.options),
            "starts": list(map(start_digest, self.starts)),
        }


def member_recipe(data: Rankings, given: dict[str, Any]) -> Recipe:
    """The recipe from any of the keywords of `pllbm.fit` that decide the draws."""
    for name in TARGET_KEYS:
        if given.get(name) is not None:
            raise InputError(f"{name} is not for an ensemble, whose members have a set length")
    if unknown := given.keys() - {*OPTION_TABLE, *FILE_KEYWORDS, "init"}:
        raise InputError(f"there is no option called {abbreviated_list(sorted(unknown))}")
    model, held, names = held_model(data, given)
    options, init = member_options(given, model=model), given.get("init")
    warn_of_unused(options, given)
    init = member_start(len(data), len(data.items)) if init is None else init
    return Recipe(
        as_seen_under(options, data), options, chain_starts(init, data, options, held), names
    )

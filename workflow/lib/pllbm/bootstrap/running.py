"""Making an ensemble's members in parallel, each kept as soon as it is complete."""

import hashlib
import json
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pllbm.bootstrap.member import CODE, make_member
from pllbm.bootstrap.recipe import Recipe
from pllbm.data.rankings import packed
from pllbm.running.compiling import compile_ahead
from pllbm.running.parallel import checked_threads, in_parallel
from pllbm.running.progress import Audience, ProgressDisplay
from pllbm.running.time_left import Pace
from pllbm.sampler.choice import choose_sampler
from pllbm.sampler.position import Position
from pllbm.storage.kinds import EnsembleFolder
from pllbm.storage.member_file import Member
from pllbm.system.advice import cure
from pllbm.system.phrases import pluralised

logger = logging.getLogger(__name__)


def staging_folder(folder: Path, recipe: Recipe) -> Path:
    """The folder for new members until all are complete, so that a stopped run replaces nothing."""
    name = hashlib.sha256(json.dumps(recipe.header(0)).encode()).hexdigest()[:16]
    return folder / f".members-{name}"


def clear_staging_folder(folder: Path, recipe: Recipe, count: int) -> None:
    """Remove the first `count` members, now stored. Others are of a run that may yet carry on."""
    room = staging_folder(folder, recipe)
    for number in range(count):
        EnsembleFolder(room).part_path(number).unlink(missing_ok=True)
    with suppress(OSError):
        room.rmdir()


def reusable_member(folder: Path, recipe: Recipe, number: int, any_code: bool) -> Member | None:
    """The member of that number in a folder, if it is sound and need not be made again."""
    member: Member | None = EnsembleFolder(folder).stored_part(number)
    is_wanted = member and member.header == recipe.header(number)
    return member if member and is_wanted and (any_code or member.code == CODE) else None


def members_on_disk(folder: Path, recipe: Recipe, count: int, any_code: bool) -> dict[int, Member]:
    """The members among the first `count` that need not be made again, by their numbers."""
    found = {}
    for number in range(count):
        for place in (folder, staging_folder(folder, recipe)):
            if member := reusable_member(place, recipe, number, any_code):
                found[number] = member
    if any(member.code != CODE for member in found.values()):
        logger.warning(
            f"Another version of pllbm made members in {folder}. They are kept; "
            f"to make them anew, give {cure(overwrite=True)}."
        )
    return found


def run_members(
    recipe: Recipe,
    numbers: list[int],
    threads: int | None,
    audience: Audience,
    folder: Path | None = None,
) -> dict[int, Member]:
    """Fit the members of these numbers, and write each to `folder` if there is one."""
    threads, options = checked_threads(threads), recipe.options
    if not numbers:
        return {}
    in_a_row = replace(options, iterations=options.iterations * options.chains)
    paces = {number: Pace(in_a_row, 0, searches=False) for number in numbers}
    display = ProgressDisplay(audience, "member", paces, min(threads, len(numbers)))
    members = pluralised(len(numbers), "member")
    display.say(f"Fitting {members} of {in_a_row.iterations:,} iterations.")
    sampler = choose_sampler(packed(recipe.data), options, with_labels=True)
    compile_ahead(sampler, False, threads, display.say)

    def run(number: int, check: Callable[[], None]) -> Member:
        def on_step(position: Position) -> None:
            check()
            display.note(number, position)

        member = make_member(recipe, number, on_step)
        if folder:
            with member.storing(EnsembleFolder(folder).part_path(number)):
                pass
        return member

    with display:
        return in_parallel(run, numbers, threads)

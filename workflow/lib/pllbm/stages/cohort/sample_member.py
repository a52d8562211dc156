"""The stage that fits one member of a cohort's ensemble."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pllbm.bootstrap.member import CODE
from pllbm.bootstrap.recipe import member_recipe
from pllbm.bootstrap.running import run_members
from pllbm.data.rankings import Rankings
from pllbm.storage.ensemble_folder import member_path, stored_member
from pllbm.storage.rankings_file import load_rankings

logger = logging.getLogger(__name__)


def sample_member(
    settings: dict[str, Any],
    check: Callable[[Rankings], None],
    rankings: Path,
    number: int,
    folder: Path,
) -> None:
    data = load_rankings(rankings)
    check(data)
    recipe = member_recipe(data, settings)
    # Snakemake also asks again when the rankings were written anew but came out the same.
    earlier = stored_member(member_path(folder, number), recipe.header(number))
    if earlier and earlier.code == CODE:
        logger.info("Kept the member, as its data, options and code are unchanged.")
    else:
        run_members(recipe, [number], 1, logger, folder)

"""`pllbm.ensemble`, which fits the members that are not stored yet."""

from pathlib import Path
from typing import Any

from pllbm.bootstrap.ensemble import Ensemble
from pllbm.bootstrap.recipe import member_recipe
from pllbm.bootstrap.running import (
    clear_staging_folder,
    members_on_disk,
    run_members,
    staging_folder,
)
from pllbm.data.rankings import Rankings, check_is_rankings, origin
from pllbm.sampler.options import MEMBERS, MOST_CHAINS
from pllbm.sampler.start import FILE_KEYWORDS, with_covariates_for
from pllbm.storage.kinds import EnsembleFolder
from pllbm.system.errors import whole_number


def ensemble(
    data: Rankings,
    members: int = MEMBERS,
    seed: int = 1,
    threads: int | None = None,
    out: str | Path | None = None,
    *,
    overwrite: bool = False,
    progress: bool = True,
    **options: Any,
) -> Ensemble:
    """Fit many bootstrap samples of the assessors, to find what would come back in new ones.

    This is the bagged posterior of Huggins and Miller (arXiv 1912.07104). It is not the paper's
    posterior, which `pllbm.fit` gives, and which is too sure of itself where the model is only
    roughly right.

    Args:
        data: The rankings, from `read_rankings` or from a constructor of `Rankings`.
        members: The number of short fits. Each draws as many assessors as there are, with
            replacement.
        seed: With a member's number, it decides that member, whatever `members` and `threads` are.
        threads: The most cores to use; by default all.
        out: A folder to save the ensemble in. The same call carries on if it was stopped, and
            with more `members` it fits only the new ones.
        overwrite: Replace other results in `out`, once these are done.
        progress: Show how far it is and the time left, on the standard error stream.
        **options: Those of `pllbm.fit`, for each member, but for the targets. By default a member
            is one chain of 200 iterations, of which half are burn-in, and keeps about 20 draws.
            It starts from many random groups, and makes no search for the best mode.
    """
    check_is_rankings(data)
    numbers = list(range(whole_number("members", members, 1, MOST_CHAINS)))
    recipe = member_recipe(data, options | {"seed": seed})
    data = with_covariates_for(recipe.options.model, data, options)
    recipe = recipe._replace(data=data)
    if out is None:
        made = run_members(recipe, numbers, threads, progress)
        return Ensemble(data, recipe.options, [made[number] for number in numbers], recipe.names)
    folder = Path(out)
    inputs = [*origin(data).sha256, *map(options.get, FILE_KEYWORDS)]
    with EnsembleFolder(folder).claimed(list(map(recipe.header, numbers)), overwrite, inputs):
        made = members_on_disk(folder, recipe, len(numbers), any_code=not overwrite)
        missing = [number for number in numbers if number not in made]
        made |= run_members(recipe, missing, threads, progress, staging_folder(folder, recipe))
        result = Ensemble(data, recipe.options, [made[number] for number in numbers], recipe.names)
        result.save(folder, overwrite)
        clear_staging_folder(folder, recipe, len(numbers))
    return result

"""The stages that gather a model's chains into a stored fit, and summarise it."""

from pathlib import Path
from typing import Any

import numpy as np

from pllbm.files import read_json, replacing, write_json
from pllbm.posterior.chain_file import Chain
from pllbm.posterior.fit import Fit
from pllbm.posterior.folder import MANIFEST, RANKINGS, write_manifest
from pllbm.posterior.rankings_file import load_rankings, store_rankings
from pllbm.posterior.summary import Summary
from pllbm.sampler.options import make_options

# Beyond this many assessors or items, their similarity matrix is not stored.
_MOST_COMPARED = 4000


def summarise_chains(
    about: dict[str, Any], rankings: Path, chain_files: list[Path], folder: Path, matrices: Path
) -> None:
    """The chains already lie in `folder`. With the files added here, `pllbm.load` opens it."""
    data, chains = load_rankings(rankings), [Chain.open(path) for path in chain_files]
    options = make_options(**chains[0].header["options"], chains=len(chains))
    store_rankings(data, folder / RANKINGS)
    write_manifest(folder / MANIFEST, data, options, chains)
    summary = Fit(data, options, chains).summary()
    summary.save(folder)
    write_json({"cohort": about} | read_json(folder / "summary.json"), folder / "summary.json")
    with replacing(matrices) as partial:
        np.savez_compressed(
            partial, **_similarities(summary, options.moves_assessors, options.moves_items)
        )


def _similarities(summary: Summary, of_assessors: bool, of_items: bool) -> dict[str, Any]:
    found = {}
    for margin, groups, moves in (
        ("assessors", "clusters", of_assessors),
        ("items", "blocks", of_items),
    ):
        if moves:
            found[groups] = summary.correlations(groups)
            if len(getattr(summary, margin)) <= _MOST_COMPARED:
                found[margin] = summary.similarity(margin)
    return {name: table.to_numpy(np.float32) for name, table in found.items()}

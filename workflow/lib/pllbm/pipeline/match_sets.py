"""The stage that matches a cohort's gene sets to its ranked genes."""

import logging
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings
from pllbm.errors import InputError, some
from pllbm.files import file_digests, write_json
from pllbm.genomics.aliases import Universe, read_aliases
from pllbm.genomics.gene_sets import read_gmt, read_kegg, testable_sets
from pllbm.pipeline.cohort import gene_set_sources, kegg_sources, local_path
from pllbm.pipeline.job import collected_warnings
from pllbm.posterior.rankings_file import load_rankings

logger = logging.getLogger(__name__)


def match_gene_sets(settings: dict[str, Any], rankings: Path, output: Path) -> None:
    matched = matched_sets(settings, load_rankings(rankings))
    write_json({"sha256": file_digests(matched["files"])} | matched, output)


def matched_sets(settings: dict[str, Any], data: Rankings) -> dict[str, Any]:
    sets, libraries, files = [], [], list(map(local_path, gene_set_sources(settings)))
    sizes = settings["min_size"], settings["max_size"]
    with collected_warnings() as warnings:
        aliases = read_aliases(local_path(settings["aliases"])) if "aliases" in settings else {}
        universe = Universe(map(str, data.items), aliases)
        for name, source in settings["collections"].items():
            paths = [local_path(own) for own in kegg_sources(source) or [source]]
            collection = read_kegg(*paths) if kegg_sources(source) else read_gmt(*paths)
            kept = testable_sets(name, collection, universe, *sizes)
            if not kept:
                logger.warning(f"{paths[0]}: no set has {sizes[0]} to {sizes[1]} ranked genes")
            sets += kept
            libraries.append({"collection": name, "in_file": len(collection), "tested": len(kept)})
    if not sets:
        raise InputError(
            f"{some(files)}: there is no gene set to test. Do the files name genes as the matrix "
            f"does ({some(universe.genes, 3)})?"
        )
    return {"files": files, "libraries": libraries, "warnings": warnings, "sets": sets}

"""What each block of genes is: the gene sets that it holds more of than chance would give."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pllbm.draws.summary import summary_of_either
from pllbm.genomics.aliases import Universe
from pllbm.genomics.enrichment import SIGNIFICANT
from pllbm.genomics.gene_sets import GeneSet, read_gmt, testable_sets
from pllbm.readers.grid.streams import is_path
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

_SMALLEST_SET, _LARGEST_SET = 3, 500


def block_enrichment(fit: Any, gene_sets: Any) -> pd.DataFrame:
    """The gene sets that are over-represented in each block, the surest first.

    Each row has the set's `size` among the ranked genes, which are the background, its `overlap`
    with the block, the overlap `expected` by chance, and the `genes` in both. `p` is of Fisher's
    one-sided exact test, and `q` is Benjamini and Hochberg's, over all blocks and sets. Only
    overlaps of two or more are listed. Sets with 3 to 500 ranked genes are tested.

    Args:
        fit: A fit or an ensemble, or a summary of either.
        gene_sets: A GMT file, a list of them, or a mapping from each set's name to its genes.
    """
    items = summary_of_either(fit).items
    return over_represented(items, ranked_sets(gene_sets, items["item"]))


def ranked_sets(gene_sets: Any, genes: Iterable[Any]) -> list[GeneSet]:
    """The testable sets of what `block_enrichment` takes."""
    if isinstance(gene_sets, Mapping):
        collections = {"": {str(name): list(map(str, of)) for name, of in gene_sets.items()}}
    else:
        files = [gene_sets] if is_path(gene_sets) else gene_sets
        collections = {Path(file).name.removesuffix(".gmt"): read_gmt(file) for file in files}
    universe, sizes = Universe(map(str, genes), {}), (_SMALLEST_SET, _LARGEST_SET)
    sets = [one for pair in collections.items() for one in testable_sets(*pair, universe, *sizes)]
    if not sets:
        raise InputError(
            f"no gene set has {sizes[0]} to {sizes[1]} of the ranked genes. Do the sets name "
            f"genes as the rankings do ({abbreviated_list(universe.genes, 3)})?"
        )
    return sets


def over_represented(items: pd.DataFrame, sets: list[GeneSet]) -> pd.DataFrame:
    """The tests of a table of each `item` and its `block`. A block of one gene has none."""
    blocks, names = items["block"].to_numpy(), items["item"].to_numpy(str)
    sizes = np.bincount(blocks)
    rows = []
    for collection, name, members in sets:
        of_members, own = blocks[members], names[members]
        for block in np.flatnonzero(np.bincount(of_members) > 1):
            shared = own[of_members == block]
            rows.append((block, collection, name, len(members), len(shared), " ".join(shared)))
    kinds = {"block": int, "collection": str, "gene_set": str, "size": int, "overlap": int}
    table = pd.DataFrame(rows, columns=[*kinds, "genes"]).astype(kinds)
    in_block = sizes[table["block"]]
    p = scipy.stats.hypergeom.sf(table["overlap"] - 1, len(blocks), table["size"], in_block)
    # The pairs that are not listed count as tests with a p of one.
    every = np.pad(p, (0, len(sets) * int(sum(sizes > 1)) - len(p)), constant_values=1)
    table = table.assign(expected=table["size"] * in_block / len(blocks), p=p)
    table = table.assign(
        q=scipy.stats.false_discovery_control(every)[: len(p)], genes=table.pop("genes")
    )
    return table.sort_values("p", kind="stable", ignore_index=True)


def best_sets(tests: pd.DataFrame) -> pd.DataFrame:
    """Each block's surest set, if it has one that is significant, in the order of the blocks."""
    return tests[tests["q"] < SIGNIFICANT].drop_duplicates("block").sort_values("block")

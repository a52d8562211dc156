"""The stages that score each cluster's genes and test the gene sets."""

from pathlib import Path

import numpy as np
import pandas as pd

from pllbm.bootstrap.results import load
from pllbm.data.rankings import Name
from pllbm.draws.result import draws_of
from pllbm.genomics.block_sets import over_represented
from pllbm.genomics.enrichment import enrichment
from pllbm.genomics.gene_sets import GeneSet
from pllbm.genomics.midranks import gene_scores
from pllbm.genomics.ranked_list import ranked_list
from pllbm.numerics.arrays import Floats
from pllbm.storage.names import SUMMARY
from pllbm.system.files import atomic_write, read_json, read_stored_table, write_table, write_text


def score_genes(folder: Path, scores: Path, by_part: Path, ranked_lists: Path) -> None:
    """Score the genes in the clusters of a fit's or an ensemble's summary, from the same draws.

    `by_part` gets the scores of each chain alone, or of each member.
    """
    draws = draws_of(load(folder))
    clusters = read_stored_table(folder / "assessors.tsv")["cluster"].to_numpy() - 1
    each = np.array([gene_scores(clusters, part) for part in draws.parts()])
    with atomic_write(by_part) as partial:
        np.save(partial, each[:, 0])
    used = read_json(folder / SUMMARY).get("chains_used", slice(None))
    _write_scores(each[used].mean(axis=0), draws.data.items, scores, ranked_lists)


def _write_scores(means: Floats, genes: list[Name], scores: Path, ranked_lists: Path) -> None:
    midrank, in_top = means
    table = pd.DataFrame(
        {
            "cluster": np.repeat(np.arange(len(midrank)) + 1, len(genes)),
            "gene": genes * len(midrank),
            # With every digit, as the last ones part genes of equal mean rank.
            "score": list(map(repr, midrank.ravel().tolist())),
            "p_top": in_top.ravel(),
        }
    )
    write_table(table, scores)
    for cluster, of_genes in enumerate(midrank, start=1):
        # GSEA refuses a hyphen in the file's name.
        write_text(ranked_list(genes, of_genes), ranked_lists / f"cluster_{cluster}.rnk")


def enrich_clusters(scores: Path, by_part: Path, gene_sets: Path, output: Path, part: str) -> None:
    table = read_stored_table(scores)
    matrix = table["score"].to_numpy().reshape(table["cluster"].max(), -1)
    write_table(enrichment(matrix, np.load(by_part), _stored_sets(gene_sets), part), output)


def enrich_blocks(folder: Path, gene_sets: Path, output: Path) -> None:
    """Test the sets in the blocks of a fit's or an ensemble's summary."""
    items = read_stored_table(folder / "items.tsv")
    write_table(over_represented(items, _stored_sets(gene_sets)), output)


def _stored_sets(path: Path) -> list[GeneSet]:
    return [GeneSet(*fields) for fields in read_json(path)["sets"]]

from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.enrich import enrich_blocks, enrich_clusters
from pllbm.stages.job import job

with job(snakemake.log[0]):
    enrich_clusters(
        Path(snakemake.input.scores),
        Path(snakemake.input.by_part),
        Path(snakemake.input.gene_sets),
        Path(snakemake.output.tests),
        snakemake.params.part,
    )
    enrich_blocks(
        Path(snakemake.input.summary).parent,
        Path(snakemake.input.gene_sets),
        Path(snakemake.output.block_sets),
    )

from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.enrich import score_genes_of_ensemble
from pllbm.stages.job import job

with job(snakemake.log[0]):
    score_genes_of_ensemble(
        Path(snakemake.input.summary).parent,
        Path(snakemake.output.scores),
        Path(snakemake.output.by_member),
        Path(snakemake.output.ranked_lists),
    )

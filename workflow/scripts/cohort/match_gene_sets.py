from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.match_gene_sets import match_gene_sets
from pllbm.stages.job import job

with job(snakemake.log[0]):
    match_gene_sets(
        snakemake.params.settings, Path(snakemake.input.rankings), Path(snakemake.output.sets)
    )

from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.job import job
from pllbm.pipeline.sample import check_chains

with job(snakemake.log[0]):
    check_chains(
        snakemake.wildcards.cohort, snakemake.params.chains, Path(snakemake.input.rankings)
    )

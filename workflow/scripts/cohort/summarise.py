from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.summarise import summarise_chains
from pllbm.stages.job import job

with job(snakemake.log[0]):
    summarise_chains(
        snakemake.params.about,
        snakemake.params.held_out,
        Path(snakemake.input.rankings),
        list(map(Path, snakemake.input.chains)),
        Path(snakemake.output.summary).parent,
        Path(snakemake.output.similarities),
    )

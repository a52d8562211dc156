from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.summarise_ensemble import summarise_members
from pllbm.stages.job import job

with job(snakemake.log[0]):
    summarise_members(
        snakemake.params.about,
        snakemake.params.cut,
        Path(snakemake.input.rankings),
        list(map(Path, snakemake.input.members)),
        Path(snakemake.output.summary).parent,
    )

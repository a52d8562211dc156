from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.predict_held_out import predict_held_out
from pllbm.stages.job import job

with job(snakemake.log[0]):
    predict_held_out(
        snakemake.params.held_out,
        Path(snakemake.input.rankings),
        Path(snakemake.input.summary).parent,
        Path(snakemake.output.table),
    )

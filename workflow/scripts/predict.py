from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.job import job
from pllbm.pipeline.predict import predict_held_out

with job(snakemake.log[0]):
    predict_held_out(
        snakemake.params.held_out,
        Path(snakemake.input.rankings),
        Path(snakemake.input.summary).parent,
        Path(snakemake.output.table),
    )

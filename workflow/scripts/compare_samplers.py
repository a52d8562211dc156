from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.compare_samplers import compare_samplers
from pllbm.pipeline.job import job

with job(snakemake.log[0]):
    compare_samplers(snakemake.params.job, Path(snakemake.output.table))

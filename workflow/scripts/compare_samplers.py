from pathlib import Path

from __main__ import snakemake
from pllbm.stages.compare_samplers import compare_samplers
from pllbm.stages.job import job

with job(snakemake.log[0]):
    compare_samplers(snakemake.params.job, Path(snakemake.output.table))

from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.benchmark import run_benchmark
from pllbm.pipeline.job import job

with job(snakemake.log[0]):
    run_benchmark(snakemake.params.iterations, Path(snakemake.output.table))

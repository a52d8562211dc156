from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.benchmark import run_benchmark
from pllbm.pipeline.job import job

with job(snakemake.log[0]):
    rankings = list(map(Path, snakemake.input.rankings))
    run_benchmark(
        snakemake.params.settings, rankings, snakemake.threads, *map(Path, snakemake.output)
    )

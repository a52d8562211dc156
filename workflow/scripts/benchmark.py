from pathlib import Path

from __main__ import snakemake
from pllbm.stages.benchmark import run_benchmark
from pllbm.stages.job import job

with job(snakemake.log[0]):
    rankings = list(map(Path, snakemake.input.rankings))
    run_benchmark(
        snakemake.params.settings, rankings, snakemake.threads, *map(Path, snakemake.output)
    )

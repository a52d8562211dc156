from pathlib import Path

from __main__ import snakemake
from pllbm.stages.job import job
from pllbm.stages.simulate import run_setting

with job(snakemake.log[0]):
    run_setting(snakemake.params.job, *map(Path, snakemake.output))

from pathlib import Path

from __main__ import snakemake
from pllbm.genomics.demo import write_demo
from pllbm.stages.job import job

with job(snakemake.log[0]):
    write_demo(**{name: Path(path) for name, path in snakemake.output.items()}, seed=1)

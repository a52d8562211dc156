from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.compare_anchors import compare_anchors
from pllbm.stages.job import job

with job(snakemake.log[0]):
    compare_anchors(Path(snakemake.input.summary).parent, Path(snakemake.output.table))

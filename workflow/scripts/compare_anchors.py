from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.compare_anchors import compare_anchors
from pllbm.pipeline.job import job

with job(snakemake.log[0]):
    compare_anchors(Path(snakemake.input.summary).parent, Path(snakemake.output.table))

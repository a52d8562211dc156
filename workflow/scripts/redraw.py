from __main__ import snakemake
from pllbm.pipeline.draw import redraw
from pllbm.pipeline.job import job

with job(snakemake.log[0]):
    redraw(snakemake.params.views)

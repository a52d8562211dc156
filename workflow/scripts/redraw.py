from __main__ import snakemake
from pllbm.stages.figure import redraw
from pllbm.stages.job import job

with job(snakemake.log[0]):
    redraw(snakemake.params.views)

from pathlib import Path

from __main__ import snakemake
from pllbm.stages.figure import write_figure
from pllbm.stages.job import job

with job(snakemake.log[0]):
    write_figure(
        Path("results", snakemake.wildcards.analysis),
        snakemake.params.view,
        snakemake.wildcards.name,
    )

from pathlib import Path

from __main__ import snakemake
from pllbm.stages.job import job
from pllbm.stages.table import tabulate

with job(snakemake.log[0]):
    tabulate(
        Path("results", snakemake.wildcards.analysis),
        snakemake.params.view,
        snakemake.wildcards.name,
    )

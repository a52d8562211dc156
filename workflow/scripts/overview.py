from pathlib import Path

from __main__ import snakemake
from pllbm.stages.job import job
from pllbm.stages.overview import write_overview

with job(snakemake.log[0]):
    write_overview(
        Path("results", snakemake.wildcards.analysis),
        snakemake.params.view,
        snakemake.params.settings,
    )

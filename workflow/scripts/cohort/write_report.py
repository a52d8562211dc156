from pathlib import Path

from __main__ import snakemake
from pllbm.posterior.fit import load
from pllbm.report.page import write_report
from pllbm.stages.job import job

with job(snakemake.log[0]):
    write_report(load(Path(snakemake.input.summary).parent), snakemake.output.page)

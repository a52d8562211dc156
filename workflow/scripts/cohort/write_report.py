from pathlib import Path

from __main__ import snakemake
from pllbm.stages.cohort.write_report import report_cohort
from pllbm.stages.job import job

with job(snakemake.log[0]):
    report_cohort(
        Path(snakemake.input.summary).parent,
        snakemake.params.get("cut", {}),
        Path(snakemake.input.labels),
        snakemake.params.label,
        Path(snakemake.output.page),
    )

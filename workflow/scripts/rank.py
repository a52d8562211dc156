from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.job import job
from pllbm.pipeline.rank import rank_cohort

with job(snakemake.log[0]):
    rank_cohort(
        snakemake.params.settings, **{name: Path(path) for name, path in snakemake.output.items()}
    )

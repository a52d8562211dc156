from functools import partial
from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.cohort import cohort_of
from pllbm.pipeline.job import job
from pllbm.pipeline.preflight import preflight
from pllbm.pipeline.rank import rank_cohort

with job(snakemake.log[0]):
    check = partial(preflight, cohort_of(snakemake.config, snakemake.wildcards.cohort))
    outputs = {name: Path(path) for name, path in snakemake.output.items()}
    rank_cohort(snakemake.params.settings, check, **outputs)

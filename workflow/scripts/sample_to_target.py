from functools import partial
from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.cohort import cohort_of
from pllbm.pipeline.job import job
from pllbm.pipeline.preflight import preflight
from pllbm.pipeline.sample_together import sample_to_target

with job(snakemake.log[0]):
    check = partial(preflight, cohort_of(snakemake.config, snakemake.params.cohort))
    rankings, chains = Path(snakemake.input.rankings), list(map(Path, snakemake.output))
    sample_to_target(snakemake.params.settings, check, rankings, chains, snakemake.threads)

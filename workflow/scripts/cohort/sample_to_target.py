from functools import partial
from pathlib import Path

from __main__ import snakemake
from pllbm.planning.cohort import find_cohort
from pllbm.stages.cohort.preflight import preflight
from pllbm.stages.cohort.sample_to_target import sample_to_target
from pllbm.stages.job import job

with job(snakemake.log[0]):
    check = partial(preflight, find_cohort(snakemake.config, snakemake.params.cohort))
    rankings, chains = Path(snakemake.input.rankings), list(map(Path, snakemake.output))
    sample_to_target(snakemake.params.settings, check, rankings, chains, snakemake.threads)

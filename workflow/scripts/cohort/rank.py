from functools import partial
from pathlib import Path

from __main__ import snakemake
from pllbm.planning.cohort import find_cohort
from pllbm.stages.cohort.preflight import preflight
from pllbm.stages.cohort.rank import rank_cohort
from pllbm.stages.job import job

with job(snakemake.log[0]):
    check = partial(preflight, find_cohort(snakemake.config, snakemake.wildcards.cohort))
    outputs = {name: Path(path) for name, path in snakemake.output.items()}
    rank_cohort(snakemake.params.settings, check, **outputs)

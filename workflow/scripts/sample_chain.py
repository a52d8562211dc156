from functools import partial
from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.cohort import cohort_of
from pllbm.pipeline.job import job
from pllbm.pipeline.preflight import preflight
from pllbm.pipeline.sample import sample_chain

with job(snakemake.log[0]):
    cohort = cohort_of(snakemake.config, snakemake.wildcards.cohort)
    check, n_chains = partial(preflight, cohort), cohort.options(snakemake.wildcards.fit).chains
    rankings, chain = Path(snakemake.input.rankings), Path(snakemake.output.chain)
    sample_chain(snakemake.params.settings, check, rankings, chain, snakemake.threads, n_chains)

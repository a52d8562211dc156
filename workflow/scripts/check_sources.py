from __main__ import snakemake
from pllbm.stages.check_sources import check_sources
from pllbm.planning.cohort import cohort_of
from pllbm.stages.job import job, logger
from pllbm.sources.transfer import Patience

with job(snakemake.log[0]):
    config = snakemake.config
    cohorts = [cohort_of(config, name) for name in config["cohorts"]]
    # Only warnings reach the terminal.
    check_sources(cohorts, config["paper_cohort"], Patience(**config["downloads"]), logger.warning)

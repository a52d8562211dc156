from __main__ import snakemake
from pllbm.planning.cohort import find_cohort
from pllbm.sources.transfer import Patience
from pllbm.stages.check_sources import check_sources
from pllbm.stages.job import job, logger

with job(snakemake.log[0]):
    config = snakemake.config
    cohorts = [find_cohort(config, name) for name in config["cohorts"]]
    # Only warnings reach the terminal.
    check_sources(cohorts, config["paper_cohort"], Patience(**config["downloads"]), logger.warning)

from __main__ import snakemake
from pllbm.sources.locations import Download
from pllbm.sources.obtain import obtain
from pllbm.sources.transfer import Patience
from pllbm.stages.job import job

with job(snakemake.log[0]):
    obtain(Download(**snakemake.params.download), Patience(**snakemake.config["downloads"]))

from __main__ import snakemake
from pllbm.stages.job import job
from pllbm.sources.locations import Download
from pllbm.sources.obtain import obtain
from pllbm.sources.transfer import Patience

with job(snakemake.log[0]):
    obtain(Download(**snakemake.params.download), Patience(**snakemake.config["downloads"]))

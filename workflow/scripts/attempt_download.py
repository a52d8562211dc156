from __main__ import snakemake
from pllbm.sources.locations import Download
from pllbm.sources.transfer import Patience
from pllbm.stages.download import attempt_download
from pllbm.stages.job import job

with job(snakemake.log[0]):
    attempt_download(
        Download(**snakemake.params.download),
        snakemake.params.number,
        Patience(**snakemake.config["downloads"]),
    )

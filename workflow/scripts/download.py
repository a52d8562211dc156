from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.download import download
from pllbm.pipeline.job import job

with job(snakemake.log[0]):
    download(
        path=Path(snakemake.output.file), **snakemake.params.source, **snakemake.config["downloads"]
    )

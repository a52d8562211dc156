from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.job import job
from pllbm.pipeline.sample import sample_chain

with job(snakemake.log[0]):
    sample_chain(
        snakemake.params.settings, Path(snakemake.input.rankings), Path(snakemake.output.chain)
    )

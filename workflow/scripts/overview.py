from pathlib import Path

from __main__ import snakemake
from pllbm.pipeline.job import job
from pllbm.pipeline.overview import write_readme, write_tables
from pllbm.pipeline.results import CohortResults

with job(snakemake.log[0]):
    readme = Path(snakemake.output.readme)
    results = CohortResults(readme.parent, snakemake.params.models, bool(snakemake.input.tests))
    write_tables(results, Path(snakemake.output.tables))
    write_readme(results, readme)

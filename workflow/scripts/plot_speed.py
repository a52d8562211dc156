from pathlib import Path

from __main__ import snakemake
from pllbm.plots.speed import speed
from pllbm.plots.style import house_style, save
from pllbm.stages.job import job
from pllbm.system.files import read_stored_table

with job(snakemake.log[0]), house_style():
    figure = speed(
        read_stored_table(snakemake.input.table), read_stored_table(snakemake.input.moves)
    )
    save(figure, Path(snakemake.output.png).with_suffix(""))

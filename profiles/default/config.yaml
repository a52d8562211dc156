# Snakemake reads this unasked. After a kill, the same command then carries on.
rerun-incomplete: true

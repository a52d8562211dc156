"""What the rules of the workflow do: files in, files out. Nothing here imports Snakemake."""

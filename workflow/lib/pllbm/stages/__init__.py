"""What each rule does: files and settings in, files out. Nothing here imports Snakemake."""

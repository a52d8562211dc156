"""The workflow's stages: files and settings in, files out. Nothing here imports Snakemake."""

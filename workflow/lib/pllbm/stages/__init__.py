"""What each rule does: files and settings in, files out. Nothing here imports Snakemake."""

from pllbm.system.garbage import collect_garbage_seldom

# Each job is a process of its own, which imports this before any large library.
collect_garbage_seldom()

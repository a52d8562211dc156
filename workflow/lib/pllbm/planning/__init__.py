"""What the Snakefile asks: the configuration, the cohorts, and each job's files and resources."""

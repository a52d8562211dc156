DOWNLOADS = wanted_downloads(COHORTS.values())
# Read once, before any job changes the records.
ATTEMPT_NUMBERS = attempt_numbers(COHORTS.values())


# With update(), Snakemake does not delete a file that was saved here by hand.
rule download:
    output:
        file=update("resources/downloads/{file}"),
    log:
        "results/logs/download/{file}.log",
    wildcard_constraints:
        file=any_of(DOWNLOADS),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        download=lambda w: DOWNLOADS[w.file],
    script:
        "../scripts/download.py"


# For gene sets, which a run can do without. After a failure the number is new, so it runs again.
rule attempt_download:
    output:
        record="resources/downloads/{file}.attempt.json",
    log:
        "results/logs/download/{file}.attempt.log",
    wildcard_constraints:
        file=any_of(DOWNLOADS),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        download=lambda w: DOWNLOADS[w.file],
        number=lambda w: ATTEMPT_NUMBERS[w.file],
    script:
        "../scripts/attempt_download.py"


rule check_sources:
    """Ask every source whether it answers, and download nothing."""
    log:
        "results/logs/check_sources.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/check_sources.py"


rule simulate_demo:
    output:
        expression="results/demo/simulated/expression.tsv",
        labels="results/demo/simulated/labels.tsv",
        gene_sets="results/demo/simulated/gene_sets.gmt",
        aliases="results/demo/simulated/aliases.tsv",
    log:
        "results/demo/logs/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_reading(),
    params:
        code=code_digest("genomics.demo"),
    script:
        "../scripts/simulate_demo.py"

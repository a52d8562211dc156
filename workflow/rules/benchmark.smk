rule measure_speed:
    input:
        rankings=expand(RANKINGS, cohort=config["benchmark"]["cohorts"]),
    output:
        waits="results/benchmark/waits.tsv",
        table="results/benchmark/speed.tsv",
        moves="results/benchmark/moves.tsv",
    log:
        "results/benchmark/logs/measure_speed.log",
    conda:
        ENVIRONMENT
    # It takes every core, so that no other job disturbs its times.
    threads: lambda w: 2 if RESOURCES.on_cluster() else workflow.cores
    resources:
        **RESOURCES.fixed(mem_mb=4000, runtime=240),
    params:
        code=code_digest("stages.benchmark"),
        settings=config["benchmark"],
    script:
        "../scripts/benchmark.py"


rule benchmark:
    """Speed and memory, against NumPy in the same run."""
    input:
        table="results/benchmark/speed.tsv",
        moves="results/benchmark/moves.tsv",
    output:
        png="results/benchmark/speed.png",
        pdf="results/benchmark/speed.pdf",
    log:
        "results/benchmark/logs/plot.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("plots.speed"),
    script:
        "../scripts/plot_speed.py"

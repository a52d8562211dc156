rule measure_speed:
    input:
        rankings=expand(RANKINGS, cohort=config["benchmark"]["cohorts"]),
        code=code("stages.benchmark"),
    output:
        waits="results/benchmark/waits.tsv",
        table="results/benchmark/speed.tsv",
        moves="results/benchmark/moves.tsv",
    log:
        "results/benchmark/logs/measure_speed.log",
    conda:
        ENVIRONMENT
    # It takes every core, so that no other job disturbs its times.
    threads: lambda wildcards: 2 if on_cluster() else workflow.cores
    resources:
        **asking(lambda *_: needs.Needs(mem_mb=4000, runtime=240)),
    params:
        settings=config["benchmark"],
    script:
        "../scripts/benchmark.py"


rule benchmark:
    """Speed and memory, against NumPy in the same run."""
    input:
        table="results/benchmark/speed.tsv",
        moves="results/benchmark/moves.tsv",
        code=code("plots.speed"),
    output:
        png="results/benchmark/speed.png",
        pdf="results/benchmark/speed.pdf",
    log:
        "results/benchmark/logs/plot.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/plot_speed.py"

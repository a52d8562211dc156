rule benchmark:
    """The time and memory of a fit at the paper's size."""
    input:
        code=code("pipeline.benchmark"),
    output:
        table="results/benchmark/paper_size.tsv",
    log:
        "results/benchmark/benchmark.log",
    conda:
        ENVIRONMENT
    # It takes every core, so that no other job disturbs its times.
    threads: lambda wildcards: workflow.cores
    params:
        iterations=config["benchmark"]["iterations"],
    script:
        "../scripts/benchmark.py"

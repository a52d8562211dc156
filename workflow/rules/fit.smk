rule sample_chain:
    input:
        rankings=RANKINGS,
        code=code("pipeline.sample"),
    output:
        chain=update("results/{cohort}/fits/{model}/chain_{chain}.h5"),
    log:
        "results/{cohort}/logs/{model}_chain_{chain}.log",
    benchmark:
        "results/{cohort}/logs/{model}_chain_{chain}.benchmark.tsv"
    conda:
        ENVIRONMENT
    threads: spare_cores
    params:
        settings=lambda w: cohort(w).chain_settings(w.model, int(w.chain)),
    script:
        "../scripts/sample_chain.py"

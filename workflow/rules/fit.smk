rule check_before_sampling:
    input:
        rankings=RANKINGS,
        gene_sets=if_gene_sets("results/{cohort}/data/gene_sets.json"),
    output:
        flag=touch("results/{cohort}/data/.checked"),
    log:
        "results/{cohort}/logs/check.log",
    conda:
        ENVIRONMENT
    params:
        chains=every_chain,
    script:
        "../scripts/check.py"


rule sample_chain:
    input:
        rankings=RANKINGS,
        # Waited for, but never a reason to sample again.
        checked=ancient("results/{cohort}/data/.checked"),
        code=code("pipeline.sample"),
    output:
        chain=update("results/{cohort}/fits/{model}/chain_{chain}.h5"),
    log:
        "results/{cohort}/logs/{model}_chain_{chain}.log",
    benchmark:
        "results/{cohort}/logs/{model}_chain_{chain}.benchmark.tsv"
    conda:
        ENVIRONMENT
    params:
        settings=lambda w: cohort(w).chain_settings(w.model, int(w.chain)),
    script:
        "../scripts/sample_chain.py"
